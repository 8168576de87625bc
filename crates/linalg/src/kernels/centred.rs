//! Products with centred columns a − shift, which are never stored.
//!
//! BLAS would need a centred copy of the columns, and the last bits of its products change with
//! their shape and its threads.

use std::ops::Range;

use fearless_simd::prelude::*;
use prefetch_index::prefetch_index;

use super::dots::{add_centred_lines, centred_dots};
use super::entry::{CHUNK, Entry};
use crate::simd::vectorised;

/// Columns are handled this many at a time.
pub const LANES: usize = 32;
/// A number for each of those columns.
pub type Lanes = [f64; LANES];

/// This many columns and two vectors fill the registers of AVX2. AVX-512 has room for four.
const GROUP: usize = 4;
/// With one vector memory sets the pace, and it delivers this many columns faster.
const WIDE_GROUP: usize = 8;
/// A group's part of this many rows stays in the first-level cache.
const BAND: usize = 512;

/// Adds to `out[v·stride + k]` the product of vector v and the k-th column less its shift.
pub(crate) fn add_centred_products<T: Entry>(
    vectors: &[&[f64]],
    columns: &[(&[T], f64)],
    out: &mut [f64],
    stride: usize,
) {
    vectorised!(simd => match vectors {
        [] => {}
        [vector] => add_single_products(simd, vector, columns, out),
        _ => add_products(simd, vectors, columns, out, stride),
    });
}

#[inline(always)]
fn add_single_products<S: Simd, T: Entry>(
    simd: S,
    vector: &[f64],
    columns: &[(&[T], f64)],
    out: &mut [f64],
) {
    for (group, out) in columns.chunks(WIDE_GROUP).zip(out.chunks_mut(WIDE_GROUP)) {
        for band in bands(vector.len()) {
            let (parts, shifts) = parts_of::<T, WIDE_GROUP>(group, &band);
            let [sums] = centred_dots(simd, parts, shifts, [&vector[band]]);
            (0..group.len()).for_each(|k| out[k] += sums[k]);
        }
    }
}

#[inline(always)]
fn add_products<S: Simd, T: Entry>(
    simd: S,
    vectors: &[&[f64]],
    columns: &[(&[T], f64)],
    out: &mut [f64],
    stride: usize,
) {
    for band in bands(vectors[0].len()) {
        for (number, group) in columns.chunks(GROUP).enumerate() {
            let (parts, shifts) = parts_of::<T, GROUP>(group, &band);
            // The next group would otherwise wait for memory.
            for (column, _) in columns.iter().skip((number + 1) * GROUP).take(GROUP) {
                band.clone().step_by(CHUNK).for_each(|i| prefetch_index(column, i));
            }
            let mut add = |first: usize, sums: &[[f64; GROUP]]| {
                for (v, sums) in (first..).zip(sums) {
                    let out = &mut out[v * stride + number * GROUP..][..group.len()];
                    out.iter_mut().zip(sums).for_each(|(out, sum)| *out += sum);
                }
            };
            let (mut v, part) = (0, |v: usize| &vectors[v][band.clone()]);
            while S::f64s::LEN == CHUNK && v + 4 <= vectors.len() {
                add(
                    v,
                    &centred_dots(
                        simd,
                        parts,
                        shifts,
                        [part(v), part(v + 1), part(v + 2), part(v + 3)],
                    ),
                );
                v += 4;
            }
            while v + 2 <= vectors.len() {
                add(v, &centred_dots(simd, parts, shifts, [part(v), part(v + 1)]));
                v += 2;
            }
            if v < vectors.len() {
                add(v, &centred_dots(simd, parts, shifts, [part(v)]));
            }
        }
    }
}

#[inline(always)]
fn bands(rows: usize) -> impl Iterator<Item = Range<usize>> {
    (0..rows).step_by(BAND).map(move |start| start..rows.min(start + BAND))
}

/// Some rows of K columns, and their shifts. A short group repeats its last column.
#[inline(always)]
fn parts_of<'a, T, const K: usize>(
    group: &[(&'a [T], f64)],
    rows: &Range<usize>,
) -> ([&'a [T]; K], [f64; K]) {
    let (mut parts, mut shifts): ([&[T]; K], _) = ([&[]; K], [0.0; K]);
    for k in 0..K {
        let (column, shift) = group[k.min(group.len() - 1)];
        (parts[k], shifts[k]) = (&column[rows.clone()], shift);
    }
    (parts, shifts)
}

/// Adds each column less its shift, times its weight, to `out`.
pub fn add_centred_columns<T: Entry>(columns: &[(&[T], f64)], weights: &[f64], out: &mut [f64]) {
    vectorised!(simd => for (number, (group, own)) in columns.chunks(GROUP).zip(weights.chunks(GROUP)).enumerate() {
        let (parts, shifts) = parts_of::<T, GROUP>(group, &(0..out.len()));
        let mut weights = [0.0; GROUP];
        weights[..own.len()].copy_from_slice(own);
        let later = columns.get((number + 1) * GROUP..).filter(|later| !later.is_empty());
        let (next, _) = parts_of::<T, GROUP>(later.unwrap_or(group), &(0..out.len()));
        add_centred_lines(simd, parts, shifts, weights, out, &next);
    });
}

/// Σ wᵢ·((aᵢ − shift)·factor)².
pub(crate) fn weighted_square(a: &[f64], shift: f64, factor: f64, weights: &[f64]) -> f64 {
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
