//! A few vectors that are multiplied by many columns, in one read of those columns.

use std::ops::Range;
use std::sync::OnceLock;

use super::columns::ColumnEntries;
use crate::buffer::Buffer;
use crate::kernels::{CHUNK, add_centred_products};

/// A few vectors, in some rows of a matrix.
pub struct Vectors {
    pub(super) rows: Range<usize>,
    count: usize,
    entries: Entries,
    sums: OnceLock<Vec<f64>>,
}

enum Entries {
    /// One vector after another.
    Dense(Buffer<f64>),
    /// For each row, the vectors that are not 0 there.
    ByRows { starts: Vec<usize>, entries: Vec<(usize, f64)> },
}

/// The distance between dense vectors, each of which starts on a cache line.
fn stride(rows: &Range<usize>) -> usize {
    rows.len().next_multiple_of(CHUNK)
}

impl Vectors {
    /// Copies of vectors that have an entry for every row.
    pub fn new(vectors: &[impl AsRef<[f64]>]) -> Self {
        Self::in_rows(0..vectors.first().map_or(1, |it| it.as_ref().len()), vectors)
    }

    /// Copies of vectors that have an entry for each of these rows.
    pub fn in_rows(rows: Range<usize>, vectors: &[impl AsRef<[f64]>]) -> Self {
        let mut copies = Self::zeros(rows, vectors.len());
        for (v, vector) in vectors.iter().enumerate() {
            copies.vector_mut(v).copy_from_slice(vector.as_ref());
        }
        copies
    }

    pub(super) fn zeros(rows: Range<usize>, count: usize) -> Self {
        let entries = Entries::Dense(Buffer::new(count * stride(&rows)));
        Self { rows, count, entries, sums: OnceLock::new() }
    }

    /// Sparse vectors in all rows. `for_each` shows the row, the vector and the value of each entry.
    pub(super) fn sparse(height: usize, count: usize, for_each: &impl SparseEntries) -> Self {
        // A counting sort by row. Row i is counted at i + 2, so that after the running sum its
        // start is at i + 1. Filling the row then moves that on to its end, which is the next row's
        // start.
        let mut starts = vec![0; height + 2];
        for_each.visit(|i, _, _| starts[i + 2] += 1);
        (1..starts.len()).for_each(|i| starts[i] += starts[i - 1]);
        let (mut entries, mut sums) = (vec![(0, 0.0); starts[height + 1]], vec![0.0; count]);
        for_each.visit(|i, vector, value| {
            entries[starts[i + 1]] = (vector, value);
            starts[i + 1] += 1;
            sums[vector] += value;
        });
        let entries = Entries::ByRows { starts, entries };
        Self { rows: 0..height, count, entries, sums: sums.into() }
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        self.count
    }

    /// Each vector, unless they are sparse.
    pub fn dense(&self) -> Vec<&[f64]> {
        let Entries::Dense(entries) = &self.entries else { return Vec::new() };
        entries.chunks(stride(&self.rows)).map(|vector| &vector[..self.rows.len()]).collect()
    }

    pub(super) fn vector_mut(&mut self, v: usize) -> &mut [f64] {
        let Entries::Dense(entries) = &mut self.entries else { unreachable!("they are dense") };
        &mut entries[v * stride(&self.rows)..][..self.rows.len()]
    }

    /// The product of each with a column of ones.
    pub(super) fn sums(&self) -> &[f64] {
        self.sums.get_or_init(|| {
            let (ones, mut sums) = (vec![1.0; self.rows.len()], vec![0.0; self.count]);
            let vectors = Vec::from_iter(self.dense().into_iter().map(|vector| (vector, 0.0)));
            add_centred_products(&[&ones], &vectors, &mut sums, self.count);
            sums
        })
    }

    /// Adds to `out[v·out_stride]` the product of vector v and a whole sparse column.
    #[inline]
    pub(super) fn add_products(
        &self,
        column: ColumnEntries<'_>,
        out: &mut [f64],
        out_stride: usize,
    ) {
        match &self.entries {
            Entries::Dense(entries) => {
                for (v, vector) in entries.chunks(stride(&self.rows)).enumerate() {
                    let mut sum = 0.0;
                    column.for_each(|i, a| sum += a * vector[i]);
                    out[v * out_stride] += sum;
                }
            }
            Entries::ByRows { starts, entries } => column.for_each(|i, a| {
                for &(v, value) in &entries[starts[i]..starts[i + 1]] {
                    out[v * out_stride] += a * value;
                }
            }),
        }
    }
}

/// The entries of some sparse vectors, which can be gone through more than once.
pub(super) trait SparseEntries {
    fn visit(&self, visit: impl FnMut(usize, usize, f64));
}
