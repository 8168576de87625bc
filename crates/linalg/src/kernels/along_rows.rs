//! Products with a matrix that is stored by rows, which read a span of each row where it lies.

use prefetch_index::prefetch_index;

use super::entry::Entry;
use crate::simd::vectorised;

/// Each sum is loaded and stored once for this many rows.
const BLOCK_ROWS: usize = 4;
const SUMS: usize = 8;
/// So many entries ahead, a narrow matrix is fetched from memory.
const AHEAD: usize = 1024;

/// Some whole rows of the matrix, and the consecutive columns to read, with their shifts.
pub(crate) struct RowSpan<'a, T> {
    pub entries: &'a [T],
    pub width: usize,
    pub first: usize,
    pub shifts: &'a [f64],
}

impl<T: Entry> RowSpan<'_, T> {
    #[inline(always)]
    fn row(&self, i: usize) -> &[T] {
        let start = i * self.width + self.first;
        // The processor finds the next lines of a long row unasked.
        if self.width < AHEAD {
            (0..self.shifts.len())
                .step_by(SUMS)
                .for_each(|j| prefetch_index(self.entries, start + AHEAD + j));
        }
        &self.entries[start..][..self.shifts.len()]
    }

    /// For each vector, its product with each shifted column.
    pub fn products(&self, vectors: &[&[f64]]) -> Vec<Vec<f64>> {
        let (rows, count) = (self.entries.len() / self.width, self.shifts.len());
        let mut all = vec![vec![0.0; count]; vectors.len()];
        vectorised!(for first in (0..rows).step_by(BLOCK_ROWS) {
            // Past the end the last row stands in, with the factor 0.
            let [a, b, c, d]: [_; BLOCK_ROWS] =
                std::array::from_fn(|k| self.row((first + k).min(rows - 1)));
            for (vector, sums) in vectors.iter().zip(&mut all) {
                let factors: [f64; BLOCK_ROWS] =
                    std::array::from_fn(|k| vector.get(first + k).copied().unwrap_or(0.0));
                let columns = a.iter().zip(b).zip(c.iter().zip(d)).zip(self.shifts);
                for (sum, (((a, b), (c, d)), shift)) in sums.iter_mut().zip(columns) {
                    *sum += (factors[0] * (a.widened() - shift)
                        + factors[1] * (b.widened() - shift))
                        + (factors[2] * (c.widened() - shift) + factors[3] * (d.widened() - shift));
                }
            }
        });
        all
    }

    /// Adds to each row's entry of `out` the sum of its shifted entries times their weights.
    pub fn add_scores(&self, weights: &[f64], out: &mut [f64]) {
        let (shifts, weights) = (self.shifts.as_chunks::<SUMS>(), weights.as_chunks::<SUMS>());
        vectorised!(for (i, out) in out.iter_mut().enumerate() {
            let (row, mut sums) = (self.row(i).as_chunks::<SUMS>(), [0.0; SUMS]);
            for ((entries, shifts), weights) in row.0.iter().zip(shifts.0).zip(weights.0) {
                (0..SUMS).for_each(|k| sums[k] += weights[k] * (entries[k].widened() - shifts[k]));
            }
            let rest = row
                .1
                .iter()
                .zip(shifts.1)
                .zip(weights.1)
                .map(|((a, shift), w)| w * (a.widened() - shift));
            *out += sums.into_iter().chain(rest).sum::<f64>();
        });
    }
}
