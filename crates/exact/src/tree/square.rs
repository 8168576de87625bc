//! A symmetric matrix that loses a row and a column at a time, and its vector loops.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

pub(super) const LANES: usize = 8;

/// Both triangles are stored, in rows of whole vectors. What lies past `size` is stale but finite.
#[derive(Default)]
pub(super) struct Square {
    size: usize,
    stride: usize,
    entries: Vec<f64>,
}

impl Square {
    pub fn new(rows: &[Vec<f64>]) -> Self {
        let mut square = Self::default();
        square.reshape(rows.len());
        for (to, from) in square.entries.chunks_mut(square.stride).zip(rows) {
            to[..from.len()].copy_from_slice(from);
        }
        square
    }

    fn reshape(&mut self, size: usize) {
        (self.size, self.stride) = (size, size.next_multiple_of(LANES).max(LANES));
        if self.entries.len() < size * self.stride {
            self.entries.resize(size * self.stride, 0.0);
        }
    }

    /// Row i, to the end of the vector that holds its first `length` entries.
    #[inline(always)]
    pub fn row(&self, i: usize, length: usize) -> &[[f64; LANES]] {
        self.entries[i * self.stride..][..length.next_multiple_of(LANES)].as_chunks().0
    }

    /// Removes row and column p, and moves the last into their place. `removed` gets the row, in the
    /// new order, and then zeros.
    #[inline(always)]
    pub fn swap_remove(&mut self, p: usize, removed: &mut Vec<f64>) {
        let (last, stride) = (self.size - 1, self.stride);
        for row in self.entries.chunks_exact_mut(stride).take(self.size) {
            row.swap(p, last);
        }
        removed.clear();
        removed.extend_from_slice(&self.entries[p * stride..][..last]);
        removed.resize(last.next_multiple_of(LANES), 0.0);
        self.entries.copy_within(last * stride..last * stride + last, p * stride);
        self.size = last;
    }

    #[inline(always)]
    pub fn copy_from(&mut self, other: &Self) {
        (self.size, self.stride) = (other.size, other.stride);
        self.entries.clear();
        self.entries.extend_from_slice(&other.entries[..other.size * other.stride]);
    }

    /// Sets `product` to the matrix times v, and then stale entries.
    #[inline(always)]
    pub fn multiply<S: Simd>(&self, simd: S, v: &[f64], product: &mut Vec<f64>) {
        product.resize(self.size.next_multiple_of(LANES), 0.0);
        let (chunks, width) = (self.entries.as_chunks::<LANES>().0, self.stride / LANES);
        for (first, to) in product.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            // Two sums take turns, so that neither waits for its last addition.
            let mut sums = (f64x8::splat(simd, 0.0), f64x8::splat(simd, 0.0));
            for (row, &entry) in chunks.chunks_exact(width).zip(v) {
                sums = (sums.1, load(simd, &row[first]).mul_add(entry, sums.0));
            }
            (sums.0 + sums.1).store_slice(to);
        }
    }

    /// Subtracts factor·vvᵀ.
    #[inline(always)]
    pub fn downdate<S: Simd>(&mut self, simd: S, v: &[f64], factor: f64) {
        let chunks = v.as_chunks::<LANES>().0;
        for (row, &entry) in self.entries.chunks_exact_mut(self.stride).zip(&v[..self.size]) {
            let weight = -factor * entry;
            for (to, v) in row.as_chunks_mut::<LANES>().0.iter_mut().zip(chunks) {
                load(simd, v).mul_add(weight, load(simd, to)).store_slice(to);
            }
        }
    }

    /// Becomes other − factor·vvᵀ: the whole of it, or only its lower triangle.
    #[inline(always)]
    pub fn downdate_from<S: Simd>(
        &mut self,
        simd: S,
        other: &Self,
        (v, factor): (&[f64], f64),
        is_whole: bool,
    ) {
        self.reshape(other.size);
        let chunks = v.as_chunks::<LANES>().0;
        let rows = self
            .entries
            .chunks_exact_mut(self.stride)
            .zip(other.entries.chunks_exact(other.stride));
        for (i, ((to, from), &entry)) in rows.zip(&v[..other.size]).enumerate() {
            let chunks = if is_whole { chunks } else { &chunks[..=i / LANES] };
            let (to, from) = (to.as_chunks_mut::<LANES>().0, from.as_chunks::<LANES>().0);
            let weight = -factor * entry;
            for ((to, from), v) in to.iter_mut().zip(from).zip(chunks) {
                load(simd, v).mul_add(weight, load(simd, from)).store_slice(to);
            }
        }
    }
}

#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, chunk: &[f64; LANES]) -> f64x8<S> {
    f64x8::from_slice(simd, chunk)
}
