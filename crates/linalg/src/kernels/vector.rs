//! Operations on vectors.

use super::dots::dots;
use crate::simd::vectorised;

/// Under this length, choosing vector instructions costs more than they save.
pub(crate) const SHORT: usize = 64;

/// Σ aᵢbᵢ, over the length of `a`.
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let b = &b[..a.len()];
    if a.len() >= SHORT {
        return long_dot(a, b);
    }
    let ((a_chunks, a_rest), (b_chunks, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    // Four sums, so that an addition does not wait for the one before.
    let mut sums = [0.0; 4];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        (0..4).for_each(|k| sums[k] += a[k] * b[k]);
    }
    let mut sum = (sums[0] + sums[2]) + (sums[1] + sums[3]);
    a_rest.iter().zip(b_rest).for_each(|(a, b)| sum += a * b);
    sum
}

fn long_dot(a: &[f64], b: &[f64]) -> f64 {
    vectorised!(simd => dots(simd, [a], b)[0])
}

/// out += weight·a.
pub fn add_scaled(out: &mut [f64], weight: f64, a: &[f64]) {
    vectorised!(out.iter_mut().zip(a).for_each(|(out, a)| *out += a * weight));
}

/// ‖v‖∞, where NaN counts as 0.
pub fn max_abs(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| most.max(value.abs()))
}

/// ‖v‖₀.
pub fn count_nonzeros(values: &[f64]) -> usize {
    vectorised!(values.iter().filter(|&&value| value != 0.0).count())
}

/// A norm from its sum of squares. It stays an upper bound even if some squares underflowed to 0.
pub fn norm_from_above(sum_of_squares: f64) -> f64 {
    (sum_of_squares + f64::MIN_POSITIVE).sqrt()
}
