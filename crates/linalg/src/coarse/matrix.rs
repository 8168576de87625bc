//! The copy, and how threads share the work on it.

use std::ops::Range;

use super::products::{GROUP, add_products};
use super::rounding::{RUN, Rounding, round_column, round_strip, round_vector};
use crate::buffer::Buffer;
use crate::kernels::Entry;
use crate::simd::vectorised;
use crate::threads::map_each;

/// A thread takes at least this many entries.
const PART_ENTRIES: usize = 1 << 20;
/// Of a matrix by rows it takes at least this many columns, so that it reads whole pages.
const STRIP_COLUMNS: usize = 1024;

/// A coarse copy, by columns.
pub struct CoarseMatrix {
    /// The rows, padded.
    height: usize,
    multiples: Buffer<i8>,
    /// For each column.
    pub roundings: Vec<Rounding>,
}

/// Takes the columns of one part of a [`CoarseMatrix`], in their order.
pub struct Rounder<'a> {
    columns: std::slice::ChunksMut<'a, i8>,
    roundings: Vec<Rounding>,
}

impl Rounder<'_> {
    /// Adds a column less its shift.
    pub fn push<T: Entry>(&mut self, entries: &[T], shift: f64) {
        self.roundings.extend(self.columns.next().map(|to| round_column(entries, shift, to)));
    }
}

impl CoarseMatrix {
    /// Of the columns that `read` pushes, a range of them at a time.
    pub fn of_columns(
        (m, n): (usize, usize),
        read: impl Fn(Range<usize>, &mut Rounder<'_>) + Sync,
    ) -> Self {
        let width = PART_ENTRIES.div_ceil(m);
        Self::new((m, n), width, |first, part| {
            let mut rounder = Rounder {
                columns: part.chunks_mut(m.next_multiple_of(RUN)),
                roundings: Vec::new(),
            };
            read(first..n.min(first + width), &mut rounder);
            rounder.roundings
        })
    }

    /// Of a matrix that is stored by rows, given the largest absolute entry of each column.
    pub(crate) fn of_rows<T: Entry>(rows: &[T], peaks: &[f64]) -> Self {
        let (m, n) = (rows.len() / peaks.len(), peaks.len());
        Self::new((m, n), STRIP_COLUMNS, |first, part| {
            round_strip(rows, peaks, first..n.min(first + STRIP_COLUMNS), part)
        })
    }

    /// `round` fills a part of `width` columns, given the first of them.
    fn new(
        (m, n): (usize, usize),
        width: usize,
        round: impl Fn(usize, &mut [i8]) -> Vec<Rounding> + Sync,
    ) -> Self {
        let height = m.next_multiple_of(RUN);
        let mut multiples = Buffer::new(height * n);
        let parts = (0..).step_by(width).zip(multiples.chunks_mut(width * height));
        let roundings = map_each(parts, m * n, |(first, part)| round(first, part)).concat();
        Self { height, multiples, roundings }
    }

    /// Âᵀr̂ for each vector r, where r̂ is r rounded to 15 bits.
    pub fn products(&self, vectors: &[&[f64]]) -> Vec<Vec<f64>> {
        let mut factors = Buffer::new(vectors.len() * self.height);
        let rounded = vectors.iter().zip(factors.chunks_mut(self.height));
        let steps: Vec<f64> = rounded.map(|(vector, to)| round_vector(vector, to)).collect();
        self.rounded_products(&factors, &steps)
    }

    /// The same for one vector, which is overwritten with r̂.
    pub(crate) fn product(&self, vector: &mut [f64]) -> Vec<f64> {
        let mut factors = Buffer::new(self.height);
        let step = round_vector(vector, &mut factors);
        // A vector that is not finite stays as it is, and so rules out no column.
        if step.is_finite() {
            vector
                .iter_mut()
                .zip(&*factors)
                .for_each(|(entry, &factor)| *entry = step * f64::from(factor));
        }
        self.rounded_products(&factors, &[step]).remove(0)
    }

    fn rounded_products(&self, factors: &[i16], steps: &[f64]) -> Vec<Vec<f64>> {
        let (n, factors) = (self.roundings.len(), Vec::from_iter(factors.chunks(self.height)));
        crate::work::count(self.multiples.len() * steps.len());
        let width = PART_ENTRIES.div_ceil(self.height).next_multiple_of(GROUP);
        let mut rows = vec![vec![0.0; n.next_multiple_of(GROUP)]; steps.len()];
        let mut sums: Vec<_> = rows.iter_mut().map(|row| row.chunks_mut(width)).collect();
        let with_sums = |part| (part, Vec::from_iter(sums.iter_mut().filter_map(Iterator::next)));
        let parts = self.multiples.chunks(width * self.height).map(with_sums);
        map_each(parts, self.multiples.len() * (steps.len() + 4) / 32, |(columns, mut sums)| {
            vectorised!(simd => add_products(simd, columns, &factors, &mut sums));
        });
        for (row, step) in rows.iter_mut().zip(steps) {
            row.truncate(n);
            row.iter_mut()
                .zip(&self.roundings)
                .for_each(|(sum, column)| *sum = *sum * step * column.step);
        }
        rows
    }
}
