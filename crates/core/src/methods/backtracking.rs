//! A line search: try the step at the lengths τ, τ/2, τ/4, … until F falls enough.

use super::plain_step::descend;
use super::step_length;
use crate::context::Context;
use crate::error::Result;
use crate::method::Step;
use crate::screening::Thresholding;

const MOST_HALVINGS: usize = 100;

/// A move Δx that the search has tried.
pub(super) struct Move {
    pub tau: f64,
    /// ‖Δx‖₁.
    pub sum: f64,
    /// ‖Δx‖².
    pub squares: f64,
}

pub(super) struct Backtracking {
    /// The length that was last accepted.
    pub tau: f64,
    gradient: Vec<f64>,
}

impl Backtracking {
    pub fn new(context: &mut Context<'_>) -> Result<Self> {
        let tau = step_length::along_last_step(context)
            .map_or_else(|| step_length::first(context), Ok)?;
        Ok(Self::starting_at(tau, context))
    }

    pub fn starting_at(tau: f64, context: &Context<'_>) -> Self {
        Self { tau, gradient: context.x().to_vec() }
    }

    /// Writes the first step, with the friction `epsilon`, under which F falls by `wanted_fall`.
    pub fn take(
        &mut self,
        context: &mut Context<'_>,
        epsilon: f64,
        next: &mut [f64],
        wanted_fall: impl Fn(Move) -> f64,
    ) -> Result<Step> {
        let mut tau = step_length::along_last_step(context).unwrap_or(self.tau);
        // What stays at 0 under the longest step does so under the shorter ones.
        let screened = context.screen(Thresholding::new(tau).with_friction(epsilon))?;
        self.gradient.copy_from_slice(screened.gradient);
        for halvings in 0..=MOST_HALVINGS {
            descend(context.x(), &self.gradient, tau, next);
            context.threshold(next, tau, epsilon)?;
            let (mut sum, mut squares) = (0.0, 0.0);
            for change in next.iter().zip(context.x()).map(|(next, x)| next - x) {
                sum += change.abs();
                squares += change * change;
            }
            // No move at the full length is a fixed point. No move after halving is a stall.
            if sum == 0.0 && halvings > 0 {
                break;
            }
            if sum == 0.0
                || sum.is_finite()
                    && context.objective_change(next)? <= -wanted_fall(Move { tau, sum, squares })
            {
                self.tau = tau;
                return Ok(Step::new());
            }
            tau = (tau / 2.0).max(f64::MIN_POSITIVE);
        }
        Ok(Step::stalled())
    }
}
