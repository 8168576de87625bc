//! The step that AHT and FISTA share.

use crate::context::Context;
use crate::error::Result;

/// Hard thresholding from an extrapolated point.
pub(super) struct InertialStep {
    tau: f64,
    gradient: Vec<f64>,
}

impl InertialStep {
    /// A step of length 1/`l`.
    pub fn new(context: &Context<'_>, l: f64) -> Self {
        Self { tau: 1.0 / l, gradient: vec![0.0; context.x().len()] }
    }

    /// Writes T(xᵏ + momentum·(xᵏ − xᵏ⁻¹)), where T is the step of IHT.
    pub fn take(
        &mut self,
        context: &mut Context<'_>,
        momentum: f64,
        next: &mut [f64],
    ) -> Result<()> {
        context.extrapolate(momentum, next, &mut self.gradient)?;
        for (p, g) in next.iter_mut().zip(&self.gradient) {
            *p -= self.tau * g;
        }
        context.threshold(next, self.tau, 0.0)
    }
}
