//! Coordinate descent on a quadratic, with a penalty or bounds on each coordinate.
//!
//! > xᵢ ← argmin of ½Hᵢᵢt² − (Hᵢᵢxᵢ − gᵢ)·t + penaltyᵢ(t), where the factor on t is the *pull*.

use crate::kernels::add_scaled;

/// Moves each coordinate in turn, and keeps the gradient up to date.
///
/// `prox(i, pull)` gives the new xᵢ. `moved(i, change, gᵢ)` hears of each change before it is made.
#[inline]
pub fn descent_cycle(
    hessian: &[Vec<f64>],
    x: &mut [f64],
    gradient: &mut [f64],
    prox: impl Fn(usize, f64) -> f64,
    mut moved: impl FnMut(usize, f64, f64),
) {
    for (i, row) in hessian.iter().enumerate() {
        let next = prox(i, row[i] * x[i] - gradient[i]);
        if next != x[i] {
            moved(i, next - x[i], gradient[i]);
            crate::work::count(row.len());
            add_scaled(gradient, next - x[i], row);
            x[i] = next;
        }
    }
}

/// The number moved towards 0 by `weight`, or else 0.
#[inline]
pub fn soft_threshold(value: f64, weight: f64) -> f64 {
    (value - weight).max(0.0) + (value + weight).min(0.0)
}
