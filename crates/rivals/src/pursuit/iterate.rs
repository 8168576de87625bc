//! The loop of the pursuits. They can rise and cycle, so it keeps the point of least loss.

use eht_problems::Failure;

use crate::run::Run;
use crate::squares::{Squares, largest, support};

/// The steps in a row that may pass without progress.
const PATIENCE: usize = 15;
/// A step has made progress if the loss falls by this share, and so the residual by one in 10⁶.
const PROGRESS: f64 = 2e-6;

/// Takes steps from 0 until the fit is exact, or stops improving. `step` gets x and its correlations.
pub(super) fn iterate(
    run: &mut Run<'_, '_>,
    mut step: impl FnMut(&[f64], &[f64]) -> Vec<f64>,
) -> Result<Vec<f64>, Failure> {
    let squares = run.squares;
    let (mut x, mut correlations) = (squares.zeros(), squares.at_zero.clone());
    let (mut least, mut idle_losses) = (squares.loss_at_zero, Vec::new());
    while run.may_go_on() && !squares.is_exact(least) && idle_losses.len() < PATIENCE {
        x = step(&x, &correlations);
        let loss = squares.loss_and_correlations(&x, &mut correlations);
        run.consider(&x, loss);
        run.count_step(&x)?;
        // The same loss again means the same point, after which every step would repeat.
        if loss == least || idle_losses.contains(&loss) {
            break;
        }
        if loss < (1.0 - PROGRESS) * least {
            idle_losses.clear();
        } else {
            idle_losses.push(loss);
        }
        least = least.min(loss);
    }
    Ok(run.best())
}

/// The support of x, and the `count` coordinates of steepest descent.
pub(super) fn widened(
    squares: &Squares,
    x: &[f64],
    correlations: &[f64],
    count: usize,
) -> Vec<usize> {
    let mut columns =
        [support(x), largest(&squares.open_correlations(x, correlations), count)].concat();
    columns.sort_unstable();
    columns.dedup();
    columns
}
