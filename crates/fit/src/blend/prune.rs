//! The models of each size whose scores lie nearest to those of a blend x̄.
//!
//! The distance is ½(x − x̄)ᵀH(x − x̄), for a Hessian H of the loss. Groups are dropped one at a time,
//! each time the one that costs least once the others have made up for it.

use eht_linalg::{Elimination, QuadraticModel, add_scaled};

use crate::problem::{Objective, Point, refit_intercepts};

/// H gets this share of its mean diagonal entry as a ridge, so that it has an inverse.
const RIDGE: f64 = 1e-8;

/// One point for each size, rising, up to the blend's own.
pub(super) fn pruned(objective: &Objective<'_>, blend: &Point) -> Vec<Point> {
    let (model, blocks) = distance(objective, blend);
    let mut points = Vec::new();
    Elimination::new(&model, 0..model.x.len()).drop_in_turn(blocks, |blocks, x| {
        let staying: Vec<usize> =
            (0..objective.layout.fixed.len()).chain(blocks.concat()).collect();
        let mut point = within_bounds(objective, &model, &staying, x);
        // The distance is only a quadratic model. Far from the blend it leaves the mean of the
        // predictions wrong, so the intercepts of a likelihood are fitted again.
        if objective.layout.has_intercept && objective.loss.family.can_diverge() {
            refit_intercepts(objective, &mut point);
        }
        points.push(point);
    });
    points.reverse();
    points
}

/// The distance from the blend as a model, and the positions in it of each group that may go.
fn distance(objective: &Objective<'_>, blend: &Point) -> (QuadraticModel, Vec<Vec<usize>>) {
    let (mut columns, mut blocks) = (objective.layout.fixed.clone(), Vec::new());
    for group in objective.layout.groups_in(&blend.coefficients, &blend.x) {
        let (first, members) = (columns.len(), objective.layout.members(group));
        columns.extend(members);
        if first < columns.len() {
            blocks.push(Vec::from_iter(first..columns.len()));
        }
    }
    let value_of = |k: &usize| blend.coefficients.binary_search(k).map_or(0.0, |at| blend.x[at]);
    let x: Vec<f64> = columns.iter().map(value_of).collect();
    let at =
        |x: &[f64]| objective.hessian_entries(&objective.evaluate(&columns, x), &columns, &columns);
    let trace = |matrix: &[Vec<f64>]| objective.layout.trace(matrix);
    let mut hessian = at(&x);
    // A blend that separates the classes has curvature in a few rows only. New rows will differ, so
    // the Hessian of the empty model, in which all rows count, gets an equal share.
    if !objective.is_quadratic() {
        let even = at(&objective.start(&columns));
        let share = trace(&hessian) / trace(&even).max(f64::MIN_POSITIVE);
        hessian.iter_mut().zip(&even).for_each(|(row, even)| add_scaled(row, share, even));
    }
    let added = RIDGE * trace(&hessian) / hessian.len() as f64;
    for (i, &k) in columns.iter().enumerate() {
        hessian[i][i] += added * objective.layout.group_of(k).map_or(RIDGE, |_| 1.0);
    }
    let gradient = vec![0.0; x.len()];
    (QuadraticModel::new(columns, x, gradient, hessian), blocks)
}

/// x at the positions that stay. If that breaks a bound, it is the nearest point that does not.
fn within_bounds(
    objective: &Objective<'_>,
    model: &QuadraticModel,
    staying: &[usize],
    x: &[f64],
) -> Point {
    let mut bounds = vec![(0.0, 0.0); x.len()];
    staying.iter().for_each(|&i| bounds[i] = objective.bounds(model.columns[i]));
    let is_within = staying.iter().all(|&i| (bounds[i].0..=bounds[i].1).contains(&x[i]));
    let x = if is_within { x } else { &model.minimiser(&bounds) };
    let (coefficients, x) = staying.iter().map(|&i| (model.columns[i], x[i])).unzip();
    Point { coefficients, x }
}
