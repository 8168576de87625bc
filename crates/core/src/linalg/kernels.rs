//! The inner loops of dense products.
//!
//! BLAS has none for a list of columns, and its gemv takes a lock that all threads share. These
//! take K lines of a matrix at once, so that the vector is loaded once for all of them.

use fearless_simd::prelude::*;
use prefetch_index::prefetch_index;

use crate::simd::vectorised;

/// The entries in a cache line, and in the widest vector.
const CHUNK: usize = 8;

/// The product of each line and v.
#[inline(always)]
pub(super) fn dots<S: Simd, const K: usize>(simd: S, lines: [&[f64]; K], v: &[f64]) -> [f64; K] {
    let (v_chunks, v_rest) = v.as_chunks::<CHUNK>();
    let chunks = first_chunks(lines, v_chunks.len());
    let mut sums = [S::f64s::splat(simd, 0.0); K];
    for i in 0..v_chunks.len() {
        for lane in (0..CHUNK).step_by(S::f64s::LEN) {
            let v = load(simd, &v_chunks[i], lane);
            for k in 0..K {
                sums[k] = load(simd, &chunks[k][i], lane).mul_add(v, sums[k]);
            }
        }
    }
    let mut totals = [0.0; K];
    for k in 0..K {
        totals[k] = sums[k].reduce_sum();
        for (entry, v) in lines[k][v.len() - v_rest.len()..].iter().zip(v_rest) {
            totals[k] += entry * v;
        }
    }
    totals
}

/// What a sweep reads next. Memory would idle while lines in cache are added, so a quarter of
/// this is requested meanwhile. More would only queue.
pub(super) struct Upcoming<'a> {
    entries: &'a [f64],
    requested: usize,
}

impl<'a> Upcoming<'a> {
    /// Memory delivers several streams faster than one.
    const STREAMS: usize = 8;
    /// Any more would push the lines in use out of the second-level cache.
    const MOST_ENTRIES: usize = 1 << 17;

    pub fn new(entries: &'a [f64]) -> Self {
        Self {
            entries: if entries.len() > Self::MOST_ENTRIES { &[] } else { entries },
            requested: 0,
        }
    }

    #[inline(always)]
    fn request_more(&mut self) {
        if !self.entries.is_empty() {
            let spacing = self.entries.len() / Self::STREAMS;
            let at =
                self.requested % Self::STREAMS * spacing + self.requested / Self::STREAMS * CHUNK;
            prefetch_index(self.entries, at);
            prefetch_index(self.entries, at + spacing);
            self.requested += 2;
        }
    }
}

/// Adds each line, times its weight, to `out`.
///
/// In a sweep the lines have just been read, so they are taken from their ends, which are nearest
/// in cache.
#[inline(always)]
pub(super) fn add_lines<S: Simd, const K: usize>(
    simd: S,
    lines: [&[f64]; K],
    weights: [f64; K],
    out: &mut [f64],
    mut sweep: Option<&mut Upcoming<'_>>,
) {
    let (out_chunks, out_rest) = out.as_chunks_mut::<CHUNK>();
    let (count, chunks) = (out_chunks.len(), first_chunks(lines, out_chunks.len()));
    for step in 0..count {
        let i = if sweep.is_some() { count - 1 - step } else { step };
        if let Some(upcoming) = &mut sweep {
            upcoming.request_more();
        }
        for lane in (0..CHUNK).step_by(S::f64s::LEN) {
            let mut sum = load(simd, &out_chunks[i], lane);
            for k in 0..K {
                sum = load(simd, &chunks[k][i], lane).mul_add(weights[k], sum);
            }
            sum.store_slice(&mut out_chunks[i][lane..lane + S::f64s::LEN]);
        }
    }
    for k in 0..K {
        for (out, entry) in out_rest.iter_mut().zip(&lines[k][count * CHUNK..]) {
            *out += entry * weights[k];
        }
    }
}

#[inline(always)]
fn first_chunks<const K: usize>(lines: [&[f64]; K], count: usize) -> [&[[f64; CHUNK]]; K] {
    let mut chunks: [&[[f64; CHUNK]]; K] = [&[]; K];
    for k in 0..K {
        chunks[k] = &lines[k].as_chunks().0[..count];
    }
    chunks
}

#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, chunk: &[f64; CHUNK], lane: usize) -> S::f64s {
    S::f64s::from_slice(simd, &chunk[lane..lane + S::f64s::LEN])
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    vectorised!(simd => dots(simd, [a], b)[0])
}

pub(crate) fn count_nonzeros(values: &[f64]) -> usize {
    vectorised!(values.iter().filter(|&&value| value != 0.0).count())
}

/// A norm from its sum of squares, which stays a bound from above if some of them underflowed.
pub(crate) fn norm_from_above(sum_of_squares: f64) -> f64 {
    (sum_of_squares + f64::MIN_POSITIVE).sqrt()
}
