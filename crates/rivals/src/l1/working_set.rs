//! The lasso at one weight, by coordinate descent on a working set (Johnson and Guestrin, 2015).
//!
//! Each round adds the columns whose descent is furthest over μ, and solves the lasso on the set from
//! its own Hessian. That reads A once a round, where the exact path reads it at every knot.

use eht_core::internal::{add_scaled, max_abs};
use eht_problems::Failure;

use crate::refit::Refitter;
use crate::run::Run;
use crate::squares::{Squares, largest, support};

/// The columns that a round adds: as many as the support has, and at least this many.
const LEAST_ADDED: usize = 32;
/// A coordinate is settled once its descent is right to this share of the steepest at 0.
const ACCURACY: f64 = 1e-12;
/// Nearly dependent columns need more, and the exact path is then quicker.
const MOST_CYCLES: usize = 200;
const MOST_ROUNDS: usize = 30;

/// x(μ), or the point at which a limit was met. `None` if coordinate descent is too slow here.
pub(super) fn solve(run: &mut Run<'_, '_>, weight: f64) -> Result<Option<Vec<f64>>, Failure> {
    let (squares, mut refitter) = (run.squares, Refitter::new(run.squares));
    let (mut x, mut descent) = (squares.zeros(), squares.correlations.clone());
    let tolerance = ACCURACY * max_abs(&descent);
    for _ in 0..MOST_ROUNDS {
        let mut excess = squares.open_descent(&x, &descent);
        for (excess, &x) in excess.iter_mut().zip(&x) {
            *excess = if x == 0.0 { (excess.abs() - weight - tolerance).max(0.0) } else { 0.0 };
        }
        let mut set = support(&x);
        let added = largest(&excess, set.len().max(LEAST_ADDED));
        if added.is_empty() || !run.may_go_on() {
            return Ok(Some(x));
        }
        set.extend(added);
        set.sort_unstable();
        let own_descent = set.iter().map(|&j| descent[j]).collect();
        if !settle(squares, (&set, &refitter.hessian(&set)), &mut x, own_descent, weight, tolerance)
        {
            break;
        }
        squares.descent(&x, &mut descent);
        run.count_step(&x)?;
    }
    Ok(None)
}

/// Cycles over a set, with its Hessian and its descent. Returns whether that has converged.
fn settle(
    squares: &Squares<'_>,
    (set, hessian): (&[usize], &[Vec<f64>]),
    x: &mut [f64],
    mut descent: Vec<f64>,
    weight: f64,
    tolerance: f64,
) -> bool {
    (0..MOST_CYCLES).any(|_| {
        let mut is_settled = true;
        for (place, (&j, row)) in set.iter().zip(hessian).enumerate() {
            let ((lower, upper), curvature) = (squares.bounds(j), row[place]);
            let pull = curvature * x[j] + descent[place];
            let next = (((pull - weight).max(0.0) + (pull + weight).min(0.0)) / curvature)
                .clamp(lower, upper);
            if next != x[j] {
                is_settled &= curvature * (next - x[j]).abs() <= tolerance;
                add_scaled(&mut descent, x[j] - next, row);
                x[j] = next;
            }
        }
        is_settled
    })
}
