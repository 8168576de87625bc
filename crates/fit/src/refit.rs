//! The best coefficients on given columns, by Newton's method on the data.
//!
//! Each step goes to the minimiser of the quadratic model within the bounds,
//!
//! > x⁺ = argmin of gᵀ(t − x) + ½(t − x)ᵀH(t − x),
//!
//! and is halved until the objective falls. The *gain* of a step is the fall that the model
//! predicts.

use eht_core::internal::QuadraticModel;

use crate::objective::{Evaluation, Objective};

const MOST_STEPS: usize = 200;
const MOST_HALVINGS: usize = 40;
/// Least squares is done when a step would gain less than this share of its value.
const SQUARES_GAIN: f64 = 1e-14;
/// Any other mean loss is done at this gain. The last step is still taken, which squares the error.
pub(crate) const MEAN_LOSS_GAIN: f64 = 1e-10;
/// The most that the objective is taken to fall, over the predicted gain. On separable classes that
/// ratio is 2, and it is seldom more.
pub(crate) const MOST_GAIN_OVER_PREDICTED: f64 = 4.0;
/// A step that gains nothing, and still moves a score by this share of itself or of `LARGE_SCORE`,
/// shows that the coefficients are diverging.
const DIVERGING_SHARE: f64 = 0.01;
const LARGE_SCORE: f64 = 10.0;

pub(crate) struct Refit {
    pub x: Vec<f64>,
    pub value: f64,
    pub loss: f64,
    /// Whether the loss falls for ever along some direction.
    pub is_separated: bool,
}

/// The same as [`refit`], from the point nearest the empty model.
pub(crate) fn refit_afresh(objective: &Objective, columns: &[usize], cutoff: f64) -> Refit {
    refit(objective, columns, objective.start(columns), cutoff)
}

/// Goes from `x`, which lies within the bounds. It gives up once it cannot get under `cutoff`.
pub(crate) fn refit(objective: &Objective, columns: &[usize], x: Vec<f64>, cutoff: f64) -> Refit {
    refit_with(objective, columns, x, cutoff, |x, rows| objective.model(columns, x, rows))
}

/// The same, with the quadratic model at each point from `model_at`.
pub(crate) fn refit_with(
    objective: &Objective,
    columns: &[usize],
    mut x: Vec<f64>,
    cutoff: f64,
    model_at: impl Fn(&[f64], &Evaluation) -> QuadraticModel,
) -> Refit {
    let bounds = objective.bounds_of(columns);
    let mut rows = objective.evaluate(columns, &x);
    let mut is_separated = false;
    for _ in 0..MOST_STEPS {
        let model = objective.made_accurate(model_at(&x, &rows), &rows);
        let target = model.minimiser(&bounds);
        let gain = model.gain_at(&target);
        if rows.value - MOST_GAIN_OVER_PREDICTED * gain > cutoff {
            break;
        }
        let least =
            if objective.is_quadratic() { SQUARES_GAIN * rows.value } else { MEAN_LOSS_GAIN };
        if gain <= least {
            is_separated =
                objective.fit.family.can_diverge() && diverges(objective, columns, &x, &target);
            if !is_separated {
                (rows, x) = (objective.evaluate(columns, &target), target);
            }
            break;
        }
        match descend(objective, columns, &x, target, rows.value) {
            Some(next) => (x, rows) = next,
            None => break,
        }
    }
    Refit { x, value: rows.value, loss: rows.loss, is_separated }
}

/// The first point with a lower value, going back by halves from `target` to `x`.
fn descend(
    objective: &Objective<'_>,
    columns: &[usize],
    x: &[f64],
    mut target: Vec<f64>,
    value: f64,
) -> Option<(Vec<f64>, Evaluation)> {
    // A whole step of least squares fails only where rounding is all that is left.
    for _ in 0..if objective.is_quadratic() { 1 } else { MOST_HALVINGS } {
        let rows = objective.evaluate(columns, &target);
        if rows.value < value {
            return Some((target, rows));
        }
        target.iter_mut().zip(x).for_each(|(target, x)| *target = 0.5 * (*target + x));
    }
    None
}

fn diverges(objective: &Objective<'_>, columns: &[usize], x: &[f64], target: &[f64]) -> bool {
    let [before, after] = [x, target].map(|point| objective.scores(columns, point));
    let moves = |i: usize| {
        (after[i] - before[i]).abs() > DIVERGING_SHARE * before[i].abs().max(LARGE_SCORE)
    };
    (0..before.len()).zip(objective.weights.iter().cycle()).any(|(i, &w)| w > 0.0 && moves(i))
}
