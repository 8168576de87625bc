//! The lasso's step for several classes, in which a column's coefficients move as one block.
//!
//! The penalty is λ‖x‖ + (ρ/2)‖x‖² on each block, in the ridge's norm ‖x‖² = xᵀMx, which
//! favours no class. If the block's Hessian is at most L·M, then with its slopes g
//!
//! > u = L·x − M⁻¹g, and x⁺ = (1 − λ/‖u‖)₊·u/(L + ρ).
//!
//! This is the grouped multinomial lasso of Simon, Friedman and Hastie (2013).

use eht_linalg::{add_scaled, dot};
use ndarray::Array2;

/// The k of L = tr((M⁻¹H)ᵖ)^(1/p) with p = 2ᵏ, where H is the block's Hessian. That bounds the
/// largest eigenvalue of M⁻¹H.
const SQUARINGS: i32 = 3;

/// √(xᵀMx).
pub(super) fn norm(x: &[f64]) -> f64 {
    let total: f64 = x.iter().sum();
    (dot(x, x) - total * total / (x.len() + 1) as f64).max(0.0).sqrt()
}

/// √(gᵀM⁻¹g), which is the least λ that keeps a block at 0.
pub(super) fn dual_norm(slopes: impl Iterator<Item = f64>) -> f64 {
    let (squares, total) =
        slopes.fold((0.0, 0.0), |(squares, total), g| (squares + g * g, total + g));
    (squares + total * total).sqrt()
}

/// L for the block of this width that starts at `first`.
pub(super) fn curvature_bound(hessian: &[Vec<f64>], first: usize, width: usize) -> f64 {
    let block = Array2::from_shape_fn((width, width), |(i, k)| hessian[first + i][first + k]);
    let mut power = &block + &block.sum_axis(ndarray::Axis(0));
    let trace = power.diag().sum();
    if trace <= 0.0 {
        return 0.0;
    }
    power /= trace;
    for _ in 0..SQUARINGS {
        power = power.dot(&power);
    }
    trace * power.diag().sum().powf(0.5_f64.powi(SQUARINGS))
}

/// x⁺.
pub(super) fn moved(x: &[f64], slopes: &[f64], bound: f64, lambda: f64, ridge: f64) -> Vec<f64> {
    let mut pull = vec![-slopes.iter().sum::<f64>(); x.len()];
    add_scaled(&mut pull, -1.0, slopes);
    add_scaled(&mut pull, bound, x);
    let share = (1.0 - lambda / norm(&pull)).max(0.0) / (bound + ridge);
    pull.iter().map(|entry| share * entry).collect()
}
