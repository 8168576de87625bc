//! The step that AHT, FISTA and nmAPG share.

use super::descend;
use crate::context::Context;
use crate::error::Result;
use crate::point::Point;

/// Hard thresholding from an extrapolated point.
pub(super) struct InertialStep {
    tau: f64,
    y: Point,
}

impl InertialStep {
    /// A step of length 1/`l`.
    pub fn new(context: &Context<'_>, l: f64) -> Self {
        Self { tau: 1.0 / l, y: context.current.clone() }
    }

    /// The point that the last step was taken from.
    pub fn y(&self) -> &[f64] {
        &self.y.x
    }

    /// Writes T(xᵏ + momentum·(xᵏ − xᵏ⁻¹)), where T is the step of IHT.
    pub fn take(
        &mut self,
        context: &mut Context<'_>,
        momentum: f64,
        next: &mut [f64],
    ) -> Result<()> {
        let (y, gradient) = context.screened_extrapolation(momentum, self.tau, &mut self.y)?;
        descend(y, gradient, self.tau, next);
        context.threshold(next, self.tau, 0.0)
    }
}

/// The next term of FISTA's sequence.
pub(super) fn next_t(t: f64) -> f64 {
    (1.0 + (1.0 + 4.0 * t * t).sqrt()) / 2.0
}
