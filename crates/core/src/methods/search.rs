//! What the methods with a line search share.

use super::descend;
use crate::context::Context;
use crate::error::Result;
use crate::linalg::{dot, largest};
use crate::method::Step;
use crate::screening::Thresholding;

const MOST_HALVINGS: usize = 100;

/// How much longer than its natural length a first step is, where f shows no curvature.
const STRIDE_ON_A_PLANE: f64 = 1e9;

/// The step Δx, by its norms.
pub(super) struct Stride {
    pub tau: f64,
    pub sum: f64,
    pub squares: f64,
}

/// Barzilai and Borwein's step length, halved until F falls enough.
pub(super) struct Search {
    pub tau: f64,
}

impl Search {
    pub fn new(context: &mut Context<'_>) -> Result<Self> {
        let tau = match context.secant_step() {
            Some(tau) => tau,
            None => first_step(context)?,
        };
        Ok(Self { tau })
    }

    /// Writes the first step, of lengths τ, τ/2, …, under which F falls by `wanted_fall`.
    pub fn take(
        &mut self,
        context: &mut Context<'_>,
        epsilon: f64,
        next: &mut [f64],
        wanted_fall: impl Fn(Stride) -> f64,
    ) -> Result<Step> {
        let mut tau = context.secant_step().unwrap_or(self.tau);
        // What stays at 0 under the longest step does so under the shorter ones.
        context.screen(Thresholding { epsilon, ..Thresholding::plain(tau) });
        for halvings in 0..=MOST_HALVINGS {
            descend(context.x(), context.screened_gradient(), tau, next);
            context.threshold(next, tau, epsilon)?;
            let moves = next.iter().zip(context.x()).map(|(next, x)| next - x);
            let (sum, squares) = moves.fold((0.0, 0.0), |(a, b), d| (a + d.abs(), b + d * d));
            if sum == 0.0 && halvings > 0 {
                break;
            }
            if sum == 0.0
                || sum.is_finite()
                    && context.objective_change(next)? <= -wanted_fall(Stride { tau, sum, squares })
            {
                self.tau = tau;
                return Ok(Step::new());
            }
            tau = (tau / 2.0).max(f64::MIN_POSITIVE);
        }
        Ok(Step::stalled())
    }
}

/// One over the curvature of f along the gradient, or along x where the gradient is 0.
fn first_step(context: &mut Context<'_>) -> Result<f64> {
    let gradient = context.gradient().to_vec();
    let x = context.x().to_vec();
    let (steepness, size) = (largest(&gradient), largest(&x));
    let (uphill, unit) = if steepness > 0.0 { (&gradient, steepness) } else { (&x, size) };
    if unit == 0.0 {
        // Every step leaves x at 0.
        return Ok(1.0);
    }
    let direction: Vec<f64> = uphill.iter().map(|entry| -entry / unit).collect();
    // Any length serves for a quadratic, whose value can cost more than all its gradients.
    if context.source.is_quadratic
        && size > 0.0
        && let Some(tau) = context.step_along(&direction, size)?
    {
        return Ok(tau);
    }
    let worth = context.natural_worth()?;
    let length =
        if steepness > 0.0 { worth / steepness / dot(&direction, &direction) } else { size };
    let tau = context.step_along(&direction, length)?;
    let on_a_plane = STRIDE_ON_A_PLANE * length.max(size).powi(2) / worth;
    Ok(tau.unwrap_or(on_a_plane).clamp(f64::MIN_POSITIVE, f64::MAX))
}
