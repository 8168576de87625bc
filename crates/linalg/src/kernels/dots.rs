//! The inner loops of dense products: Σᵢ aᵢvᵢ, and out += Σₖ wₖ·aₖ.
//!
//! BLAS has no product with a list of columns, and its gemv takes a lock that all threads share.
//! These loops take K lines of a matrix at once, so that a vector is loaded once for all of them.
//! Each sum is added in one fixed order, whichever lines stand beside it.

use fearless_simd::prelude::*;
use prefetch_index::prefetch_index;

use super::entry::{CHUNK, Entry, load};

/// A request to memory takes about as long as the loops spend on this many bytes of a line.
const PREFETCH_BYTES: usize = 1536;

/// Asks memory for what follows this place in a line, be it in the next line.
#[inline(always)]
pub fn prefetch_ahead<T>(line: &[T], place: usize) {
    prefetch_index(line, place + PREFETCH_BYTES / size_of::<T>());
}

/// The product of each line and v.
#[inline(always)]
pub(crate) fn dots<S: Simd, T: Entry, const K: usize>(
    simd: S,
    lines: [&[T]; K],
    v: &[f64],
) -> [f64; K] {
    centred_dots(simd, lines, [0.0; K], [v])[0]
}

/// Σᵢ (aᵢ − shift)·vᵢ for each vector v, and each line a with its shift.
///
/// Subtracting a constant 0 is exact, so the compiler leaves it out.
#[inline(always)]
pub(crate) fn centred_dots<S: Simd, T: Entry, const K: usize, const V: usize>(
    simd: S,
    lines: [&[T]; K],
    shifts: [f64; K],
    vectors: [&[f64]; V],
) -> [[f64; K]; V] {
    let count = vectors[0].len() / CHUNK;
    let (line_chunks, vector_chunks) = (first_chunks(lines, count), first_chunks(vectors, count));
    let mut sums = [[S::f64s::splat(simd, 0.0); K]; V];
    for i in 0..count {
        for lane in (0..CHUNK).step_by(S::f64s::LEN) {
            for k in 0..K {
                let a = load(simd, &line_chunks[k][i], lane) - shifts[k];
                for v in 0..V {
                    sums[v][k] = a.mul_add(load(simd, &vector_chunks[v][i], lane), sums[v][k]);
                }
            }
        }
    }
    let mut totals = [[0.0; K]; V];
    for v in 0..V {
        for k in 0..K {
            totals[v][k] = sums[v][k].reduce_sum();
        }
    }
    // The last rows have a loop of their own. In the one above, they would keep the sums out of registers.
    for v in 0..V {
        for k in 0..K {
            for (&a, entry) in lines[k][count * CHUNK..].iter().zip(&vectors[v][count * CHUNK..]) {
                totals[v][k] += (a.into() - shifts[k]) * entry;
            }
        }
    }
    totals
}

/// Adds each line, times its weight, to `out`.
#[inline(always)]
pub(crate) fn add_lines<S: Simd, T: Entry, const K: usize>(
    simd: S,
    lines: [&[T]; K],
    weights: [f64; K],
    out: &mut [f64],
) {
    add_centred_lines(simd, lines, [0.0; K], weights, out, &[]);
}

/// The same with each line less its shift. Meanwhile the `next` lines come from memory.
#[inline(always)]
pub(crate) fn add_centred_lines<S: Simd, T: Entry, const K: usize>(
    simd: S,
    lines: [&[T]; K],
    shifts: [f64; K],
    weights: [f64; K],
    out: &mut [f64],
    next: &[&[T]],
) {
    let (out_chunks, out_rest) = out.as_chunks_mut::<CHUNK>();
    let (count, chunks) = (out_chunks.len(), first_chunks(lines, out_chunks.len()));
    for i in 0..count {
        for line in next {
            prefetch_index(line, i * CHUNK);
        }
        for lane in (0..CHUNK).step_by(S::f64s::LEN) {
            let mut sum = load(simd, &out_chunks[i], lane);
            for k in 0..K {
                sum = (load(simd, &chunks[k][i], lane) - shifts[k]).mul_add(weights[k], sum);
            }
            sum.store_slice(&mut out_chunks[i][lane..lane + S::f64s::LEN]);
        }
    }
    for k in 0..K {
        for (out, &entry) in out_rest.iter_mut().zip(&lines[k][count * CHUNK..]) {
            *out += (entry.into() - shifts[k]) * weights[k];
        }
    }
}

#[inline(always)]
pub(crate) fn first_chunks<T, const K: usize>(
    lines: [&[T]; K],
    count: usize,
) -> [&[[T; CHUNK]]; K] {
    let mut chunks: [&[[T; CHUNK]]; K] = [&[]; K];
    for k in 0..K {
        chunks[k] = &lines[k].as_chunks().0[..count];
    }
    chunks
}
