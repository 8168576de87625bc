//! The loop of the pursuits. They can rise and cycle, so it keeps the point of least loss.

use eht_problems::Failure;

use crate::constraints::{Constraints, union};
use crate::run::{Point, Run};

/// The steps in a row that may pass without progress.
const PATIENCE: usize = 15;
/// A step has made progress if the loss falls by this share, and so a residual by one in 10⁶.
const PROGRESS: f64 = 2e-6;

pub(crate) fn has_progressed(from: f64, to: f64) -> bool {
    to < from - PROGRESS * from.abs()
}

/// Takes steps from the empty model until the fit is exact, or stops improving. `step` gets x and its
/// correlations.
pub(super) fn iterate(
    run: &mut Run<'_, '_>,
    mut step: impl FnMut(&[f64], &[f64]) -> Vec<f64>,
) -> Result<Vec<f64>, Failure> {
    let mut at = run.empty.clone();
    let (mut least, mut idle_losses) = (at.loss, Vec::new());
    while run.may_go_on() && !run.model.is_exact(least) && idle_losses.len() < PATIENCE {
        at = Point::new(run.model, step(&at.x, &at.correlations));
        run.consider(&at.x, at.loss);
        run.count_step(&at.x)?;
        // The same loss again means the same point, after which every step would repeat.
        if at.loss == least || idle_losses.contains(&at.loss) || !at.loss.is_finite() {
            break;
        }
        if has_progressed(least, at.loss) {
            idle_losses.clear();
        } else {
            idle_losses.push(at.loss);
        }
        least = least.min(at.loss);
    }
    Ok(run.best())
}

/// The support of x, and the `count` columns of steepest descent.
pub(super) fn widened(
    constraints: Constraints,
    x: &[f64],
    correlations: &[f64],
    count: usize,
) -> Vec<usize> {
    let steepest = constraints.largest(&constraints.open_correlations(x, correlations), count);
    union(&constraints.support(x), &steepest)
}
