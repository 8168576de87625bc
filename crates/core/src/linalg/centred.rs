//! Products with centred columns a − shift, which are never stored.
//!
//! BLAS would need a centred copy of the columns, and the last bits of its products change with
//! their shape and its threads.

use super::kernels::{CHUNK, centred_dots};
use crate::simd::vectorised;

/// Columns are handled this many at a time.
pub const LANES: usize = 32;
/// A number for each of those columns.
pub type Lanes = [f64; LANES];

/// This many columns and two vectors fill the registers of AVX2.
const GROUP: usize = 4;
/// A group's part of this many rows stays in the first-level cache.
const BAND: usize = 512;

/// Adds to `out[v][k]` the product of vector v and the k-th column less its shift.
pub fn add_centred_products(vectors: &[Vec<f64>], columns: &[(&[f64], f64)], out: &mut [Lanes]) {
    let rows = vectors.first().map_or(0, Vec::len);
    vectorised!(simd => for start in (0..rows).step_by(BAND) {
        let band = start..rows.min(start + BAND);
        for (number, group) in columns.chunks(GROUP).enumerate() {
            // A short group repeats its last column, whose products are not stored.
            let member = |k: usize| group[k.min(group.len() - 1)];
            let parts: [_; GROUP] = std::array::from_fn(|k| &member(k).0[band.clone()]);
            let shifts = std::array::from_fn(|k| member(k).1);
            for (pair, out) in vectors.chunks(2).zip(out.chunks_mut(2)) {
                let first = &pair[0][band.clone()];
                let sums = match pair.get(1) {
                    Some(second) => centred_dots(simd, parts, shifts, [first, &second[band.clone()]]),
                    None => [centred_dots(simd, parts, shifts, [first])[0]; 2],
                };
                for (out, sums) in out.iter_mut().zip(sums) {
                    (0..group.len()).for_each(|k| out[number * GROUP + k] += sums[k]);
                }
            }
        }
    });
}

/// Σ wᵢ·((aᵢ − shift)·factor)².
pub fn weighted_square(a: &[f64], shift: f64, factor: f64, weights: &[f64]) -> f64 {
    const SUMS: usize = 2 * CHUNK;
    let term = |a: f64, w: f64| w * ((a - shift) * factor) * ((a - shift) * factor);
    let ((chunks, rest), (weight_chunks, weight_rest)) =
        (a.as_chunks::<SUMS>(), weights.as_chunks::<SUMS>());
    let sums = vectorised!({
        let mut sums = [0.0; SUMS];
        for (a, w) in chunks.iter().zip(weight_chunks) {
            (0..SUMS).for_each(|k| sums[k] += term(a[k], w[k]));
        }
        sums
    });
    rest.iter().zip(weight_rest).map(|(&a, &w)| term(a, w)).chain(sums).sum()
}

/// start − Σ weightᵢ·rowᵢ, for a tile of columns at once.
#[inline(always)]
pub fn subtract_rows(mut start: Lanes, weights: &[f64], rows: &[Lanes]) -> Lanes {
    for (weight, row) in weights.iter().zip(rows) {
        for k in 0..LANES {
            start[k] -= weight * row[k];
        }
    }
    start
}
