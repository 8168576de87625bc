//! The step of iterative hard thresholding, which most methods take at some point:
//!
//! > T(x) = argmin over the box of ½‖t − (x − τ∇f(x))‖² + τ·penalty(t).

use eht_linalg::vectorised;

use crate::checks::Range;
use crate::context::Context;
use crate::description::Parameter;
use crate::error::Result;
use crate::screening::Thresholding;

/// The default for a factor that a theorem needs strictly above 1.
pub(super) const JUST_ABOVE_ONE: f64 = 1.001;

pub(super) const L_FACTOR: Parameter = Parameter::number("l_factor", "L over L_f [default: 1.001]");

/// L = l_factor·L_f, for a method whose theorem needs L > L_f.
pub(super) fn l_above_lipschitz(context: &Context<'_>, l_factor: Option<f64>) -> Result<f64> {
    let l_factor = Range::ABOVE_ONE.check("l_factor", l_factor.unwrap_or(JUST_ABOVE_ONE))?;
    Ok(l_factor * context.lipschitz()?)
}

/// Writes T(xᵏ).
pub(super) fn plain_step(context: &mut Context<'_>, tau: f64, next: &mut [f64]) -> Result<()> {
    let screened = context.screen(Thresholding::new(tau))?;
    descend(screened.x, screened.gradient, tau, next);
    context.threshold(next, tau, 0.0)
}

/// Writes y = xᵏ + momentum·(xᵏ − xᵏ⁻¹), and T(y).
pub(super) fn inertial_step(
    context: &mut Context<'_>,
    momentum: f64,
    tau: f64,
    y: &mut [f64],
    next: &mut [f64],
) -> Result<()> {
    context.extrapolate_screened(momentum, tau, y, next)?;
    vectorised!(next.iter_mut().zip(&*y).for_each(|(gradient, y)| *gradient = y - tau * *gradient));
    context.threshold(next, tau, 0.0)
}

/// p = x − τg.
pub(super) fn descend(x: &[f64], g: &[f64], tau: f64, p: &mut [f64]) {
    vectorised!(p.iter_mut().zip(x).zip(g).for_each(|((p, x), g)| *p = x - tau * g));
}
