//! The loop of the pursuits. They can rise and cycle, so it keeps the point of least loss.

use eht_problems::Failure;

use crate::run::Run;
use crate::squares::{Squares, largest, support};

/// The steps in a row that may pass without progress.
const PATIENCE: usize = 15;
/// A step has made progress if the loss falls by this share, and so the residual by one in 10⁶.
const PROGRESS: f64 = 2e-6;

/// Takes steps from 0 until the fit is exact, or stops improving. `step` gets x and its descent.
pub(super) fn iterate(
    run: &mut Run<'_, '_>,
    mut step: impl FnMut(&[f64], &[f64]) -> Vec<f64>,
) -> Result<Vec<f64>, Failure> {
    let squares = run.squares;
    let (mut x, mut descent) = (squares.zeros(), squares.correlations.clone());
    let (mut least, mut idle_losses) = (squares.loss_at_zero, Vec::new());
    while run.may_go_on() && !squares.is_exact(least) && idle_losses.len() < PATIENCE {
        x = step(&x, &descent);
        let loss = squares.loss_and_descent(&x, &mut descent);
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
pub(super) fn widened(squares: &Squares, x: &[f64], descent: &[f64], count: usize) -> Vec<usize> {
    let mut columns = [support(x), largest(&squares.open_descent(x, descent), count)].concat();
    columns.sort_unstable();
    columns.dedup();
    columns
}
