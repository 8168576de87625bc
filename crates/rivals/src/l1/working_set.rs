//! The lasso at one weight, by coordinate descent on a working set (Johnson and Guestrin, 2015).
//!
//! Each round adds the columns whose correlation is furthest over μ, and solves the lasso on the set from
//! its own Hessian. That reads A once a round, where the exact path reads it at every knot.

use eht_linalg::{descent_cycle, max_abs, soft_threshold};
use eht_problems::Failure;

use crate::constraints::{largest, support};
use crate::refit::Refitter;
use crate::run::Run;
use crate::squares::Squares;

/// The columns that a round adds: as many as the support has, and at least this many.
const LEAST_ADDED: usize = 32;
/// A coordinate is settled once its correlation is right to this share of the steepest at 0.
const ACCURACY: f64 = 1e-12;
/// Nearly dependent columns need more, and the exact path is then quicker.
const MOST_CYCLES: usize = 200;
const MOST_ROUNDS: usize = 30;

/// x(μ), or the point at which a limit was met. `None` if coordinate descent is too slow here.
pub(super) fn solve(
    run: &mut Run,
    squares: &Squares,
    weight: f64,
) -> Result<Option<Vec<f64>>, Failure> {
    let mut refitter = Refitter::new(squares);
    let (mut x, mut correlations) = (squares.zeros(), squares.at_zero.clone());
    let tolerance = ACCURACY * max_abs(&correlations);
    for _ in 0..MOST_ROUNDS {
        let mut excess = run.constraints.entering_correlations(&x, &correlations);
        excess.iter_mut().for_each(|g| *g = (g.abs() - weight - tolerance).max(0.0));
        let mut set = support(&x);
        let added = largest(&excess, set.len().max(LEAST_ADDED));
        if added.is_empty() || !run.may_go_on() {
            return Ok(Some(x));
        }
        set.extend(added);
        set.sort_unstable();
        let (hessian, mut own) =
            (refitter.hessian(&set), Vec::from_iter(set.iter().map(|&j| x[j])));
        let mut gradient = Vec::from_iter(set.iter().map(|&j| -correlations[j]));
        let prox = |i: usize, pull: f64| {
            let (lower, upper) = squares.bounds(set[i]);
            (soft_threshold(pull, weight) / hessian[i][i]).clamp(lower, upper)
        };
        let has_converged = (0..MOST_CYCLES).any(|_| {
            let mut is_settled = true;
            descent_cycle(&hessian, &mut own, &mut gradient, prox, |i, change, _| {
                is_settled &= hessian[i][i] * change.abs() <= tolerance;
            });
            is_settled
        });
        if !has_converged {
            break;
        }
        set.iter().zip(own).for_each(|(&j, value)| x[j] = value);
        squares.correlations(&x, &mut correlations);
        run.count_step(&x)?;
    }
    Ok(None)
}
