//! The best coefficients on given columns, by Newton's method on the data.

use crate::objective::{Objective, Rows};

const MOST_STEPS: usize = 200;
const MOST_HALVINGS: usize = 40;
/// Least squares is done when a step would gain less than this share of its value.
const SQUARES_GAIN: f64 = 1e-14;
/// The mean log-loss is done at this gain. The last step is still taken, which squares the error.
const LOGISTIC_GAIN: f64 = 1e-10;
/// What is left to gain is seldom over twice the model's promise, which it is on separable classes.
const HOPE: f64 = 4.0;
/// A step that gains nothing, yet moves a sure score by this share, is on its way to infinity.
const RUNAWAY_SHARE: f64 = 0.01;
const SURE_SCORE: f64 = 10.0;

pub(crate) struct Refit {
    pub x: Vec<f64>,
    pub value: f64,
    pub loss: f64,
    /// Whether the loss falls for ever along some direction.
    pub is_separated: bool,
}

/// Goes from `x`, which lies within the bounds. It gives up once it cannot hope to get under `bar`.
pub(crate) fn refit(
    objective: &Objective<'_>,
    columns: &[usize],
    mut x: Vec<f64>,
    bar: f64,
) -> Refit {
    let bounds = objective.bounds_of(columns);
    let mut rows = objective.rows(columns, &x);
    let mut is_separated = false;
    for _ in 0..MOST_STEPS {
        let model = objective.model(columns, &x, &rows);
        let target = model.minimiser(&bounds);
        let gain = model.gain_at(&target);
        if rows.value - HOPE * gain > bar {
            break;
        }
        let least =
            if objective.is_quadratic() { SQUARES_GAIN * rows.value } else { LOGISTIC_GAIN };
        if gain <= least {
            is_separated = !objective.is_quadratic() && runs_away(objective, columns, &x, &target);
            if !is_separated {
                (rows, x) = (objective.rows(columns, &target), target);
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
) -> Option<(Vec<f64>, Rows)> {
    // A whole step of least squares fails only where rounding is all that is left.
    for _ in 0..if objective.is_quadratic() { 1 } else { MOST_HALVINGS } {
        let rows = objective.rows(columns, &target);
        if rows.value < value {
            return Some((target, rows));
        }
        target.iter_mut().zip(x).for_each(|(target, x)| *target = 0.5 * (*target + x));
    }
    None
}

fn runs_away(objective: &Objective<'_>, columns: &[usize], x: &[f64], target: &[f64]) -> bool {
    let [before, after] = [x, target].map(|point| objective.design.scores(columns, point));
    let moves =
        |i: usize| (after[i] - before[i]).abs() > RUNAWAY_SHARE * before[i].abs().max(SURE_SCORE);
    (0..before.len()).any(|i| objective.weights[i] > 0.0 && moves(i))
}
