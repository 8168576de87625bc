//! How hard a coordinate at rest at 0 must be pulled before the step moves it.
//!
//! There the step thresholds p = −τd, for a damped gradient d. It stays at 0 unless the box is
//! open on the side of p, and |d| > ε + √(2λ/τ) for that side's λ.

use eht_linalg::vectorised;

use super::bound::Interval;
use super::thresholding::Thresholding;
use crate::penalty::Penalty;

/// Lowers each barrier a little, so that rounding in the step cannot move a skipped coordinate.
const MARGIN: f64 = 1.0 - 1e-9;

/// √(2λ) on each side of 0, or infinity where the box is closed.
pub(super) struct Barriers {
    above: Vec<f64>,
    below: Vec<f64>,
    /// The coordinates with an open side that is free. The certificate reads their gradient.
    free: Vec<bool>,
}

impl Barriers {
    pub fn new(penalty: &Penalty) -> Self {
        let side = |lambdas: &[f64], bounds: &[f64]| -> Vec<f64> {
            let barrier = |(lambda, &bound): (&f64, &f64)| {
                if bound == 0.0 { f64::INFINITY } else { lambda.sqrt() * std::f64::consts::SQRT_2 }
            };
            lambdas.iter().zip(bounds).map(barrier).collect()
        };
        let above = side(penalty.lambda_pos(), penalty.upper());
        let below = side(penalty.lambda_neg(), penalty.lower());
        let free = above.iter().zip(&below).map(|(&a, &b)| a == 0.0 || b == 0.0).collect();
        Self { above, below, free }
    }

    /// Marks the coordinates that are always read: those nonzero in either point, or free.
    pub fn mark_active(&self, [x, x_prev]: [&[f64]; 2], marks: &mut [bool]) {
        let n = marks.len();
        let (x, x_prev, free) = (&x[..n], &x_prev[..n], &self.free[..n]);
        vectorised!(for j in 0..n {
            marks[j] = (x[j] != 0.0) | (x_prev[j] != 0.0) | free[j];
        });
    }

    /// Also marks each coordinate that is not proved to stay at 0, both under its true gradient
    /// and under the 0 that would stand in for it.
    pub fn mark_doubtful(
        &self,
        interval: &Interval<'_>,
        norms: &[f64],
        step: &Thresholding<'_>,
        marks: &mut [bool],
    ) {
        let n = marks.len();
        let Interval { gradients: [g1, g2, g3, g4], weights: [c1, c2, c3, c4], radius, .. } =
            *interval;
        let (coarse_errors, coarse_norm) = (&interval.errors[..n], interval.coarse_norm);
        let (g1, g2, g3, g4, norms) = (&g1[..n], &g2[..n], &g3[..n], &g4[..n], &norms[..n]);
        let (above, below) = (&self.above[..n], &self.below[..n]);
        let (friction, scale) = (MARGIN * step.epsilon, MARGIN / step.tau.sqrt());
        let errors = step.errors.map(|errors| &errors[..n]);
        vectorised!(for j in 0..n {
            let centre = c1 * g1[j] + c2 * g2[j] + c3 * g3[j] + c4 * g4[j];
            let doubt = norms[j] * radius + coarse_errors[j] * coarse_norm;
            let slack = doubt + errors.map_or(0.0, |e| e[j].abs()) - friction;
            let (above, below) = (scale * above[j], scale * below[j]);
            // Any NaN fails these, and so is read.
            let stays = (slack - centre < above) & (slack + centre < below);
            marks[j] |= !(stays & (slack < above) & (slack < below));
        });
    }
}
