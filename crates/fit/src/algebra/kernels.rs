//! The vector loops over dense columns.
//!
//! BLAS would need a centred copy of the columns, and the last bits of its products change with
//! their shape and its threads. Here each product is summed in one order, whatever is beside it.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

/// Columns are handled this many at a time.
pub(crate) const LANES: usize = 32;
/// A number for each of those columns.
pub(crate) type Lanes = [f64; LANES];

/// The entries in the widest vector.
const CHUNK: usize = 8;
/// This many columns and two vectors fill the registers of AVX2.
const GROUP: usize = 4;
/// A group's part of this many rows stays in the first-level cache.
const BAND: usize = 512;

/// Adds to `out[v][k]` the product of vector v and the k-th column less its shift.
pub(crate) fn add_products(vectors: &[Vec<f64>], columns: &[(&[f64], f64)], out: &mut [Lanes]) {
    let rows = vectors.first().map_or(0, Vec::len);
    dispatch!(Level::new(), simd => for start in (0..rows).step_by(BAND) {
        let band = start..rows.min(start + BAND);
        for (number, group) in columns.chunks(GROUP).enumerate() {
            // A short group repeats its last column, whose products are not stored.
            let member = |k: usize| group[k.min(group.len() - 1)];
            let parts = std::array::from_fn(|k| &member(k).0[band.clone()]);
            let shifts = std::array::from_fn(|k| member(k).1);
            for (pair, out) in vectors.chunks(2).zip(out.chunks_mut(2)) {
                let first = &pair[0][band.clone()];
                let sums = match pair.get(1) {
                    Some(second) => products(simd, parts, shifts, [first, &second[band.clone()]]),
                    None => [products(simd, parts, shifts, [first])[0]; 2],
                };
                for (out, sums) in out.iter_mut().zip(sums) {
                    (0..group.len()).for_each(|k| out[number * GROUP + k] += sums[k]);
                }
            }
        }
    });
}

#[inline(always)]
fn products<S: Simd, const V: usize>(
    simd: S,
    columns: [&[f64]; GROUP],
    shifts: [f64; GROUP],
    vectors: [&[f64]; V],
) -> [[f64; GROUP]; V] {
    let count = vectors[0].len() / CHUNK;
    let (column_chunks, vector_chunks) = (chunks(columns, count), chunks(vectors, count));
    let mut sums = [[S::f64s::splat(simd, 0.0); GROUP]; V];
    for i in 0..count {
        for lane in (0..CHUNK).step_by(S::f64s::LEN) {
            let lanes = lane..lane + S::f64s::LEN;
            for k in 0..GROUP {
                let a = S::f64s::from_slice(simd, &column_chunks[k][i][lanes.clone()]) - shifts[k];
                for v in 0..V {
                    let b = S::f64s::from_slice(simd, &vector_chunks[v][i][lanes.clone()]);
                    sums[v][k] = a.mul_add(b, sums[v][k]);
                }
            }
        }
    }
    let mut totals = [[0.0; GROUP]; V];
    for v in 0..V {
        for k in 0..GROUP {
            totals[v][k] = sums[v][k].reduce_sum();
            for i in count * CHUNK..vectors[0].len() {
                totals[v][k] += (columns[k][i] - shifts[k]) * vectors[v][i];
            }
        }
    }
    totals
}

#[inline(always)]
fn chunks<const K: usize>(lines: [&[f64]; K], count: usize) -> [&[[f64; CHUNK]]; K] {
    let mut whole: [&[[f64; CHUNK]]; K] = [&[]; K];
    (0..K).for_each(|k| whole[k] = &lines[k].as_chunks().0[..count]);
    whole
}

/// Adds (a − shift)·weight to `out`.
pub(crate) fn add_shifted(out: &mut [f64], a: &[f64], shift: f64, weight: f64) {
    dispatch!(Level::new(), _simd => for (out, a) in out.iter_mut().zip(a) {
        *out += (a - shift) * weight;
    });
}

/// wᵢ·(aᵢ − shift)·factor.
pub(crate) fn weighted(a: &[f64], shift: f64, factor: f64, weights: &[f64]) -> Vec<f64> {
    a.iter().zip(weights).map(|(a, w)| w * ((a - shift) * factor)).collect()
}

/// Σ wᵢ·((aᵢ − shift)·factor)².
pub(crate) fn weighted_square(a: &[f64], shift: f64, factor: f64, weights: &[f64]) -> f64 {
    const SUMS: usize = 2 * CHUNK;
    let term = |a: f64, w: f64| w * ((a - shift) * factor) * ((a - shift) * factor);
    let ((chunks, rest), (weight_chunks, weight_rest)) =
        (a.as_chunks::<SUMS>(), weights.as_chunks::<SUMS>());
    let sums = dispatch!(Level::new(), _simd => {
        let mut sums = [0.0; SUMS];
        for (a, w) in chunks.iter().zip(weight_chunks) {
            (0..SUMS).for_each(|k| sums[k] += term(a[k], w[k]));
        }
        sums
    });
    rest.iter().zip(weight_rest).map(|(&a, &w)| term(a, w)).chain(sums).sum()
}

/// `start` less each row times its weight.
#[inline(always)]
pub(crate) fn less_rows(mut start: Lanes, weights: &[f64], rows: &[Lanes]) -> Lanes {
    for (weight, row) in weights.iter().zip(rows) {
        for k in 0..LANES {
            start[k] -= weight * row[k];
        }
    }
    start
}

/// For short vectors, over the length of `a`.
#[inline]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((chunks, rest), (b_chunks, b_rest)) = (a.as_chunks::<4>(), b[..a.len()].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in chunks.iter().zip(b_chunks) {
        (0..4).for_each(|k| sums[k] += a[k] * b[k]);
    }
    rest.iter()
        .zip(b_rest)
        .fold((sums[0] + sums[2]) + (sums[1] + sums[3]), |sum, (a, b)| sum + a * b)
}
