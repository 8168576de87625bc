//! The inner loops of dense products: Σᵢ aᵢvᵢ, and out += Σₖ wₖ·aₖ.
//!
//! BLAS has no product with a list of columns, and its gemv takes a lock that all threads share.
//! These loops take K lines of a matrix at once, so that a vector is loaded once for all of them.
//! Each sum is added in one fixed order, whichever lines stand beside it.

use fearless_simd::prelude::*;
use prefetch_index::prefetch_index;

/// The entries in a cache line, and in the widest vector.
pub(super) const CHUNK: usize = 8;

/// The product of each line and v.
#[inline(always)]
pub(super) fn dots<S: Simd, const K: usize>(simd: S, lines: [&[f64]; K], v: &[f64]) -> [f64; K] {
    centred_dots(simd, lines, [0.0; K], [v])[0]
}

/// Σᵢ (aᵢ − shift)·vᵢ for each vector v, and each line a with its shift.
///
/// Subtracting a constant 0 is exact, so the compiler leaves it out.
#[inline(always)]
pub(super) fn centred_dots<S: Simd, const K: usize, const V: usize>(
    simd: S,
    lines: [&[f64]; K],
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
            for (a, entry) in lines[k][count * CHUNK..].iter().zip(&vectors[v][count * CHUNK..]) {
                totals[v][k] += (a - shifts[k]) * entry;
            }
        }
    }
    totals
}

/// Asks memory for the rows that a sweep reads next. Memory would otherwise idle while the rows in
/// cache are added. About a quarter of them is requested, since more requests would only queue.
pub(super) struct Prefetcher<'a> {
    entries: &'a [f64],
    requested: usize,
}

impl<'a> Prefetcher<'a> {
    /// Memory delivers several streams faster than one.
    const STREAMS: usize = 8;
    /// Any more would push the lines in use out of the second-level cache.
    const MOST_ENTRIES: usize = 1 << 17;

    pub fn new(entries: &'a [f64]) -> Self {
        let entries = if entries.len() > Self::MOST_ENTRIES { &[] } else { entries };
        Self { entries, requested: 0 }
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
    mut sweep: Option<&mut Prefetcher<'_>>,
) {
    let (out_chunks, out_rest) = out.as_chunks_mut::<CHUNK>();
    let (count, chunks) = (out_chunks.len(), first_chunks(lines, out_chunks.len()));
    for step in 0..count {
        let i = if sweep.is_some() { count - 1 - step } else { step };
        if let Some(prefetcher) = &mut sweep {
            prefetcher.request_more();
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
