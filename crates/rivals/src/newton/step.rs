//! Newton's step onto a support T, as NHTP and NL0R take it.
//!
//! > d sends the coordinates outside T to 0, and solves H_TT·d_T = −∇_T f − H_T,out·d_out.
//!
//! If d does not descend enough, a gradient step on T stands in. The length of d_T is then halved until
//! Armijo's test holds. The outside goes to 0 at any length, so the test may never hold, and f may rise.

use eht_linalg::dot;

use crate::constraints::{support, union};
use crate::model::Model;
use crate::run::Point;

/// Armijo's σ.
const SUFFICIENT_FALL: f64 = 5e-5;
const MOST_HALVINGS: usize = 6;
/// The least curvature that d must show, as a share of the mean: where nothing leaves the support, and
/// where something does.
const LEAST_CURVATURES: [f64; 2] = [1e-10, 1e-4];

/// The minimiser of the quadratic model at x, among the points that cost no more than `chosen` does.
pub(super) fn newton_point(model: &dyn Model, x: &[f64], chosen: &[f64]) -> Vec<f64> {
    let constraints = model.constraints();
    let columns = constraints.support(chosen);
    let kept = constraints.with_intercept(&columns);
    let mut ranges = Vec::from_iter(constraints.penalty.ranges_at_no_cost(chosen));
    if model.squares().is_some() && kept.iter().all(|&j| ranges[j] == constraints.bounds(j)) {
        return model.refit(&columns, x);
    }
    let coordinates = union(&kept, &support(x));
    for &j in coordinates.iter().filter(|j| kept.binary_search(j).is_err()) {
        ranges[j] = (0.0, 0.0);
    }
    let ranges = Vec::from_iter(coordinates.iter().map(|&j| ranges[j]));
    let values = model.quadratic_model(x, &coordinates).minimiser(&ranges);
    let mut point = constraints.zeros();
    coordinates.into_iter().zip(values).for_each(|(j, value)| point[j] = value);
    point
}

/// The next iterate. `chosen` is the thresholded gradient step of length `eta`, which has the support T.
pub(super) fn damped_step(model: &dyn Model, at: &Point, chosen: &[f64], eta: f64) -> Vec<f64> {
    let (constraints, curvature) = (model.constraints(), model.mean_curvature(&at.x));
    let kept = constraints.with_intercept(&constraints.support(chosen));
    let mut base = constraints.zeros();
    kept.iter().for_each(|&j| base[j] = at.x[j]);
    let leaving: f64 = at.x.iter().zip(&base).map(|(x, base)| (x - base).powi(2)).sum();

    let mut target = newton_point(model, &at.x, chosen);
    let from =
        |start: &[f64], to: &[f64]| Vec::from_iter(to.iter().zip(start).map(|(to, it)| to - it));
    let inside = from(&base, &target);
    let least = LEAST_CURVATURES[usize::from(leaving > 0.0)] * curvature;
    let needed = least * (dot(&inside, &inside) + leaving) - leaving / (4.0 * eta);
    let descends = dot(&at.correlations, &inside) >= needed;
    if !descends {
        for &j in &kept {
            let (lower, upper) = constraints.bounds(j);
            target[j] = (at.x[j] + at.correlations[j] / curvature).clamp(lower, upper);
        }
    }

    let promised = dot(&at.correlations, &from(&at.x, &target));
    for halvings in 0..MOST_HALVINGS - 1 {
        if model.loss(&target)
            <= at.loss - SUFFICIENT_FALL * 0.5_f64.powi(halvings as i32) * promised
        {
            break;
        }
        target.iter_mut().zip(&base).for_each(|(target, base)| *target = 0.5 * (*target + base));
    }
    target
}

/// Whether a step has left f as it was, but for rounding.
pub(super) fn is_level(before: f64, after: f64) -> bool {
    (after - before).abs() <= 1e-11 * before.abs()
}
