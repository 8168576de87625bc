//! Step 1 of the paper's Algorithms 1 and 2, in its symbols. `eht.rs` checks the parameters.
//!
//! > vᵏ = (xᵏ − xᵏ⁻¹)/(h(1 + hγ)) − β(∇f(xᵏ) − ∇f(xᵏ⁻¹))/(1 + hγ), and zᵏ = vᵏ − h∇f(xᵏ)/(1 + hγ).

use eht_linalg::vectorised;

use super::errors::Errors;
use crate::context::Context;
use crate::error::Result;
use crate::method::{Step, Stepper};
use crate::screening::Thresholding;

pub(super) struct Algorithm1<'a> {
    pub h: f64,
    pub beta: f64,
    pub gamma: f64,
    pub epsilon: f64,
    pub lipschitz: f64,
    pub errors: Option<Errors<'a>>,
}

impl Stepper for Algorithm1<'_> {
    fn step(&mut self, context: &mut Context<'_>, next: &mut [f64]) -> Result<Step> {
        let Self { h, beta, gamma, epsilon, lipschitz, .. } = *self;
        let mu = 1.0 / (1.0 + h * gamma);
        let tau = h * h * mu;
        let errors = self.errors.as_mut().map(|e| e.at(context.iteration())).transpose()?;

        // Only for speed: columns that this step provably leaves at 0 are not read.
        let screened = context.screen(Thresholding { tau, epsilon, damping: beta / h, errors })?;
        let n = next.len();
        let (x, x_prev) = (&screened.x[..n], &screened.previous_x[..n]);
        let (g, g_prev) = (&screened.gradient[..n], &screened.previous_gradient[..n]);

        let (inertia, damping, descent) = (mu / h, beta * mu, h * mu);
        vectorised!(for j in 0..n {
            let v = inertia * (x[j] - x_prev[j]) - damping * (g[j] - g_prev[j]);
            let z = v - descent * g[j];
            next[j] = x[j] + h * z;
        });
        // Algorithm 2 has ∇f(xᵏ) − eᵏ in zᵏ.
        next.iter_mut().zip(errors.unwrap_or_default()).for_each(|(p, e)| *p += tau * e);

        // xᵏ⁺¹ = xᵏ + h·argmin Q(xᵏ, zᵏ, y). With t = xᵏ + hy and p = xᵏ + hzᵏ, h²Q is
        // ½‖t − p‖² + τε‖t − xᵏ‖₁ + τ·penalty(t), which `penalty/coordinate.rs` minimises exactly.
        context.threshold(next, tau, epsilon)?;

        // The paper's energy Eₖ falls, unless errors feed it.
        let weight = beta * lipschitz / (2.0 * h) + 1.0 / (2.0 * h * h);
        Ok(if errors.is_none() { Step::descending(weight) } else { Step::new() })
    }
}
