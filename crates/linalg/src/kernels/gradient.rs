//! Both products of a gradient, in one read of a dense matrix that is stored by rows.
//!
//! A block of rows is multiplied by x as it comes from memory, and is added to Aᵀr from cache.
//! Memory would idle during that second product, so one loop takes the first product of a block
//! together with the second product of the block before it.

use fearless_simd::prelude::*;

use super::dots::{first_chunks, prefetch_ahead};
use super::entry::{CHUNK, Entry, load};
use crate::simd::vectorised;

/// Changes in place a part of Ax, given the row at which that part starts.
pub(crate) type RowMap<'a> = &'a (dyn Fn(usize, &mut [f64]) + Sync);

/// The rows that the loop takes from each block.
const GROUP: usize = 8;
/// Short rows are taken in blocks of this many entries, two of which fit the second-level cache.
const BLOCK_ENTRIES: usize = 1 << 15;
/// The first block and the last leave half of the loop idle, so there should be this many.
const LEAST_BLOCKS: usize = 8;

/// Writes r = link(Ax) for the matrix A of these rows, and adds Aᵀr to `out`.
pub(crate) fn add_gradient<T: Entry>(
    rows: &[T],
    x: &[f64],
    link: RowMap,
    r: &mut [f64],
    out: &mut [f64],
) {
    let (m, n) = (r.len(), x.len());
    if n < CHUNK {
        return add_narrow_gradient(rows, x, link, r, out);
    }
    let block = (BLOCK_ENTRIES / n).min(m / LEAST_BLOCKS).max(GROUP) / GROUP * GROUP;
    // A row's last entries are read as a whole chunk, in which the ones already taken count as 0.
    let (rest, mut x_end, mut out_end) = (n % CHUNK, [0.0; CHUNK], [0.0; CHUNK]);
    x_end[CHUNK - rest..].copy_from_slice(&x[n - rest..]);
    let (x_chunks, out_chunks) = (x.as_chunks::<CHUNK>().0, out.as_chunks_mut::<CHUNK>().0);
    let row = |i: usize| &rows[i.min(m - 1) * n..][..n];
    vectorised!(simd => for first in (0..m + block).step_by(block) {
        // The rows of a group lie apart, since memory delivers several streams faster than one.
        let spacing = block / GROUP;
        for offset in first..first + spacing {
            let (mut new, mut old, mut weights) = ([row(0); GROUP], [row(0); GROUP], [0.0; GROUP]);
            for k in 0..GROUP {
                let i = offset + k * spacing;
                (new[k], old[k]) = (row(i), row(i.checked_sub(block).unwrap_or(i)));
                weights[k] = r.get(i.wrapping_sub(block)).copied().unwrap_or(0.0);
            }
            let mut sums = Sums::new(simd, weights);
            let count = x_chunks.len();
            let (new_chunks, old_chunks) = (first_chunks(new, count), first_chunks(old, count));
            for c in 0..count {
                for row in new {
                    prefetch_ahead(row, c * CHUNK);
                }
                sums.add(|k| (&new_chunks[k][c], &old_chunks[k][c]), &x_chunks[c], &mut out_chunks[c]);
            }
            if rest > 0 {
                sums.add(|k| (last_chunk(new[k]), last_chunk(old[k])), &x_end, &mut out_end);
            }
            for k in 0..GROUP {
                if let Some(score) = r.get_mut(offset + k * spacing) {
                    *score = sums.scores[k].reduce_sum();
                }
            }
        }
        if first < m {
            link(first, &mut r[first..m.min(first + block)]);
        }
    });
    out[n - rest..].iter_mut().zip(&out_end[CHUNK - rest..]).for_each(|(out, end)| *out += end);
}

/// The products of a group of new rows with x, and the slopes of a group of old ones.
struct Sums<S: Simd> {
    simd: S,
    scores: [S::f64s; GROUP],
    weights: [f64; GROUP],
}

impl<S: Simd> Sums<S> {
    #[inline(always)]
    fn new(simd: S, weights: [f64; GROUP]) -> Self {
        Self { simd, scores: [S::f64s::splat(simd, 0.0); GROUP], weights }
    }

    /// `chunks(k)` gives the same chunk of new row k and of old row k.
    #[inline(always)]
    fn add<'a, T: Entry>(
        &mut self,
        chunks: impl Fn(usize) -> (&'a [T; CHUNK], &'a [T; CHUNK]),
        x: &[f64; CHUNK],
        out: &mut [f64; CHUNK],
    ) {
        let simd = self.simd;
        for lane in (0..CHUNK).step_by(S::f64s::LEN) {
            let (x, mut sum) = (load(simd, x, lane), load(simd, out, lane));
            for k in 0..GROUP {
                let (new, old) = chunks(k);
                self.scores[k] = load(simd, new, lane).mul_add(x, self.scores[k]);
                sum = load(simd, old, lane).mul_add(self.weights[k], sum);
            }
            sum.store_slice(&mut out[lane..lane + S::f64s::LEN]);
        }
    }
}

#[inline(always)]
fn last_chunk<T>(row: &[T]) -> &[T; CHUNK] {
    row.last_chunk().expect("a row fills a chunk")
}

/// The same for rows that fill no vector.
fn add_narrow_gradient<T: Entry>(
    rows: &[T],
    x: &[f64],
    link: RowMap,
    r: &mut [f64],
    out: &mut [f64],
) {
    const BLOCK_ROWS: usize = 512;
    let blocks = rows.chunks(BLOCK_ROWS * x.len()).zip(r.chunks_mut(BLOCK_ROWS));
    for (number, (block, r)) in blocks.enumerate() {
        for (row, score) in block.chunks(x.len()).zip(&mut *r) {
            *score = row.iter().zip(x).map(|(&a, x)| a.into() * x).sum();
        }
        link(number * BLOCK_ROWS, r);
        for (row, slope) in block.chunks(x.len()).zip(&*r) {
            out.iter_mut().zip(row).for_each(|(out, &a)| *out += a.into() * slope);
        }
    }
}
