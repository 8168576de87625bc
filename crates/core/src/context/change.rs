//! The change f(y) − f(x) between nearby points, without the cancellation that stalls a line
//! search.
//!
//! Two values of f agree in most of their digits when y is near x, so their difference is mostly
//! rounding. The trapezoid rule has no such loss, and is exact for a quadratic:
//!
//! > f(y) − f(x) ≈ ½(∇f(x) + ∇f(y))ᵀ(y − x).
//!
//! For any other f it is used only where the two values agree with it and are too close to say
//! more.

use super::evaluations::Evaluations;
use crate::error::Result;
use crate::point::Point;

/// A change under this share of f is too small to read off two values alone.
const UNCERTAIN: f64 = 1e-9;
/// The share of a number that rounding may account for.
const ROUNDING: f64 = 1e-12;

#[derive(Default)]
pub(super) struct ChangeEstimator {
    /// The largest |f| at an iterate so far, which sets the size of rounding.
    scale: f64,
    /// The iteration in which f last rose by more than its gradients allow.
    contradicted_in: Option<usize>,
}

impl ChangeEstimator {
    /// f(to) − f(from). Both points must have their gradients wherever either is nonzero.
    pub fn loss_change(
        &mut self,
        evaluations: &mut Evaluations<'_>,
        from: &Point,
        to: &Point,
        iteration: usize,
    ) -> Result<f64> {
        let (mut slope_before, mut slope_after) = (0.0, 0.0);
        for j in 0..from.x.len() {
            slope_before += from.gradient[j] * (to.x[j] - from.x[j]);
            slope_after += to.gradient[j] * (to.x[j] - from.x[j]);
        }
        let by_slopes = 0.5 * (slope_before + slope_after);
        if evaluations.is_quadratic {
            return Ok(by_slopes);
        }
        let before = evaluations.value(from)?;
        let by_values = evaluations.value(to)? - before;
        self.scale = self.scale.max(before.abs());
        // Trusting a wrong gradient would let a search creep uphill, by steps too small to show.
        if by_values > slope_before.max(slope_after) + UNCERTAIN * self.scale {
            self.contradicted_in = Some(iteration);
        }
        let trusts_slopes = by_values.abs() <= UNCERTAIN * self.scale
            && (by_slopes - by_values).abs() <= ROUNDING * self.scale
            && self.contradicted_in != Some(iteration);
        Ok(if trusts_slopes { by_slopes } else { by_values })
    }
}
