//! Step lengths for methods that do without L_f.
//!
//! Each is one over the mean curvature of f along a move Δx, as in Barzilai and Borwein's rule:
//!
//! > τ = ‖Δx‖² / ⟨Δ∇f, Δx⟩.

use eht_linalg::{add_scaled, dot, max_abs};

use crate::context::Context;
use crate::error::Result;

/// A move under this share of x is rounding.
const LEAST_MOVE: f64 = 1e-12;
/// A change of slope under this share of the slope is rounding.
const LEAST_SLOPE_CHANGE: f64 = 1e-9;
/// Where f shows no curvature, the first step is this many times its natural length.
const AFFINE_STEP_FACTOR: f64 = 1e9;

/// τ along the last step, if that is positive and the step was more than rounding.
pub(super) fn along_last_step(context: &Context<'_>) -> Option<f64> {
    let (now, before) = (&context.current, &context.previous);
    let (mut squares, mut slope_change) = (0.0, 0.0);
    for j in 0..now.x.len() {
        let step = now.x[j] - before.x[j];
        squares += step * step;
        slope_change += step * (now.gradient[j] - before.gradient[j]);
    }
    let has_moved = |_: &f64| squares > LEAST_MOVE * LEAST_MOVE * dot(&now.x, &now.x);
    positive(squares / slope_change).filter(has_moved)
}

/// τ along the move from xᵏ to xᵏ + length·direction, if f shows any curvature there.
pub(super) fn along(
    context: &mut Context<'_>,
    direction: &[f64],
    length: f64,
) -> Result<Option<f64>> {
    let mut probe = context.current.clone();
    add_scaled(&mut probe.x, length, direction);
    context.evaluate_on_supports(&mut probe, None)?;
    context.counts.add_gradient_once(&context.current);
    let (mut change, gradient) = (probe.gradient, &context.current.gradient);
    add_scaled(&mut change, -1.0, gradient);
    let (slope_change, slope) = (dot(&change, direction), dot(gradient, direction));
    Ok(positive(length * dot(direction, direction) / slope_change)
        .filter(|_| slope_change > LEAST_SLOPE_CHANGE * slope.abs()))
}

/// τ along one coordinate: the largest of xᵏ, or at 0 the steepest. It suits a sparse step, and
/// costs one column where the gradient's direction would cost them all.
pub(super) fn along_coordinate(context: &mut Context<'_>) -> Result<Option<f64>> {
    let is_at_zero = max_abs(context.x()) == 0.0;
    let entries = if is_at_zero { context.gradient() } else { context.x() };
    let size = max_abs(entries);
    let Some(j) = entries.iter().position(|it| it.abs() == size && size > 0.0) else {
        return Ok(None);
    };
    let mut direction = vec![0.0; entries.len()];
    direction[j] = -entries[j].signum();
    let length = if is_at_zero { objective_scale(context)? / size } else { size };
    along(context, &direction, length)
}

/// τ along the gradient, or along x where the gradient is 0.
pub(super) fn first(context: &mut Context<'_>) -> Result<f64> {
    let (gradient, x) = (context.gradient().to_vec(), context.x().to_vec());
    let (steepness, size) = (max_abs(&gradient), max_abs(&x));
    let (uphill, unit) = if steepness > 0.0 { (&gradient, steepness) } else { (&x, size) };
    if unit == 0.0 {
        // Every step leaves x at 0.
        return Ok(1.0);
    }
    let direction: Vec<f64> = uphill.iter().map(|entry| -entry / unit).collect();
    // A quadratic has the same curvature over any length, so its costly value is not needed.
    if context.evaluations.is_quadratic
        && size > 0.0
        && let Some(tau) = along(context, &direction, size)?
    {
        return Ok(tau);
    }
    let scale = objective_scale(context)?;
    let length =
        if steepness > 0.0 { scale / steepness / dot(&direction, &direction) } else { size };
    let tau = along(context, &direction, length)?;
    let without_curvature = AFFINE_STEP_FACTOR * length.max(size).powi(2) / scale;
    Ok(tau.unwrap_or(without_curvature).clamp(f64::MIN_POSITIVE, f64::MAX))
}

/// The larger of |f(xᵏ)| and the largest λ, or else 1. A probe goes far enough to change f by this.
pub(super) fn objective_scale(context: &mut Context<'_>) -> Result<f64> {
    context.counts.values += 1;
    let loss = context.evaluations.value(&context.current)?.abs();
    let penalty = context.problem.penalty();
    let lambda = max_abs(penalty.lambda_pos()).max(max_abs(penalty.lambda_neg()));
    Ok(positive(loss.max(lambda)).unwrap_or(1.0))
}

fn positive(value: f64) -> Option<f64> {
    (value.is_finite() && value > 0.0).then_some(value)
}
