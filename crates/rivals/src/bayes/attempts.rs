//! What VAMP and sparse Bayesian learning do around their estimates.

use eht_problems::Failure;

use super::spectrum::Spectrum;
use crate::debias::{consider_refits, expected_size};
use crate::run::Run;
use crate::squares::Squares;

/// What every attempt works from.
pub(super) struct Shared<'s> {
    pub squares: &'s Squares<'s>,
    pub spectrum: Spectrum,
    /// The number of nonzeros to expect.
    pub size: usize,
}

/// Refits an estimate for each setting in turn, until one fits exactly, and returns the best point.
/// An estimate is for columns of norm 1.
pub(super) fn best_of<S>(
    run: &mut Run<'_, '_>,
    settings: impl IntoIterator<Item = S>,
    mut estimate: impl FnMut(&Run<'_, '_>, &Shared<'_>, S) -> Vec<f64>,
) -> Result<Vec<f64>, Failure> {
    let squares = run.model.squares().expect("it takes only least squares");
    if !run.may_go_on() || squares.loss_at_zero == 0.0 {
        return Ok(run.best());
    }
    let shared =
        Shared { squares, spectrum: Spectrum::new(squares)?, size: expected_size(run, squares) };
    for setting in settings {
        let x = shared.spectrum.unscaled(&estimate(run, &shared, setting));
        if consider_refits(run, squares, &x, shared.size)? || !run.may_go_on() {
            break;
        }
    }
    Ok(run.best())
}
