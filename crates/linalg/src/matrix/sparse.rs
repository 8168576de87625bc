//! A compressed matrix, at a cost that follows its nonzeros.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use sprs::CsMatI;

use super::columns::{ColumnEntries, Columns};
use super::lines::{Chosen, Lines, StoredColumns};
use super::operator::{ColumnVisitor, Operator, Storage, in_two_passes};
use crate::error::{Result, check_entry};
use crate::kernels::{RowMap, norm_from_above};

/// A matrix of sprs, by rows or by columns. Its indices take half the room of its numbers.
pub type SparseMatrix = CsMatI<f64, u32, usize>;

/// A stored entry costs about this many dense ones, since it needs an index and a scattered read.
const ENTRY_COST: usize = 4;
/// A gradient takes the rows in blocks of about this cost, which fit the first-level cache.
const BLOCK_WORK: usize = 4096;

pub(super) struct Sparse<'a> {
    matrix: Cow<'a, SparseMatrix>,
    norms: Vec<f64>,
    /// For a matrix by rows: a copy by columns, once a column has been asked for.
    transposed: OnceLock<SparseMatrix>,
}

impl<'a> Sparse<'a> {
    pub fn new(matrix: Cow<'a, SparseMatrix>) -> Result<Self> {
        let mut squares = vec![0.0; matrix.cols()];
        for (outer, line) in matrix.outer_iterator().enumerate() {
            for (inner, &value) in line.iter() {
                let (row, column) = if matrix.is_csr() { (outer, inner) } else { (inner, outer) };
                check_entry((row, column), value)?;
                squares[column] += value * value;
            }
        }
        let norms = squares.into_iter().map(norm_from_above).collect();
        Ok(Self { matrix, norms, transposed: OnceLock::new() })
    }

    fn lines(&self) -> &SparseMatrix {
        &self.matrix
    }

    fn by_columns(&self) -> &SparseMatrix {
        if self.matrix.is_csc() {
            return &self.matrix;
        }
        self.transposed.get_or_init(|| self.matrix.to_other_storage())
    }
}

impl Operator for Sparse<'_> {
    fn shape(&self) -> (usize, usize) {
        self.matrix.shape()
    }

    fn apply(&self, x: &[f64], out: &mut [f64]) {
        assert_eq!((out.len(), x.len()), self.shape());
        if self.matrix.is_csr() {
            self.lines().dots(Chosen::ALL, x, out);
        } else {
            self.lines().combine(Chosen::ALL, x, out);
        }
    }

    fn adjoint(&self, r: &[f64], out: &mut [f64]) {
        assert_eq!((r.len(), out.len()), self.shape());
        if self.matrix.is_csr() {
            self.lines().combine(Chosen::ALL, r, out);
        } else {
            self.lines().dots(Chosen::ALL, r, out);
        }
    }

    fn storage(&self) -> Storage {
        Storage::Sparse(self.matrix.nnz())
    }

    fn read_columns(&self, columns: &[usize], rows: Range<usize>, visit: ColumnVisitor<'_>) {
        let matrix = self.by_columns();
        for (place, &j) in columns.iter().enumerate() {
            let (mut indices, mut values) = line(matrix, j);
            if rows.len() < matrix.rows() {
                let [first, end] = [rows.start, rows.end]
                    .map(|i| indices.partition_point(|&it| (it as usize) < i));
                (indices, values) = (&indices[first..end], &values[first..end]);
            }
            visit(place, ColumnEntries { values, rows: Some(indices) });
        }
    }

    fn column<'s>(&'s self, j: usize, scratch: &'s mut [f64]) -> &'s [f64] {
        self.by_columns().combine(Chosen::List(&[j]), &[1.0], scratch);
        scratch
    }

    fn apply_then_adjoint(&self, x: &[f64], link: RowMap<'_>, r: &mut [f64], out: &mut [f64]) {
        assert_eq!((r.len(), x.len()), self.shape());
        if self.matrix.is_csr() {
            self.lines().gradient(x, link, r, out);
        } else {
            in_two_passes(self, x, link, r, out);
        }
    }

    fn columns(&self) -> Option<Box<dyn Columns + '_>> {
        Some(Box::new(StoredColumns { lines: self.by_columns(), norms: &self.norms }))
    }

    fn column_norms(&self) -> Option<Vec<f64>> {
        Some(self.norms.clone())
    }
}

#[inline(always)]
fn line(matrix: &SparseMatrix, index: usize) -> (&[u32], &[f64]) {
    let range = matrix.indptr().outer_inds_sz(index);
    (&matrix.indices()[range.clone()], &matrix.data()[range])
}

/// In four sums, so that an addition does not wait for the one before.
#[inline(always)]
fn sparse_dot(indices: &[u32], entries: &[f64], v: &[f64]) -> f64 {
    let ((index_chunks, index_rest), (chunks, rest)) =
        (indices.as_chunks::<4>(), entries.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (indices, entries) in index_chunks.iter().zip(chunks) {
        (0..4).for_each(|k| sums[k] += entries[k] * v[indices[k] as usize]);
    }
    let last: f64 = index_rest.iter().zip(rest).map(|(&i, a)| a * v[i as usize]).sum();
    (sums[0] + sums[1]) + (sums[2] + sums[3]) + last
}

impl Lines for &SparseMatrix {
    fn length(&self) -> usize {
        self.inner_dims()
    }

    fn work(&self, lines: usize) -> usize {
        lines * (1 + ENTRY_COST * self.nnz() / self.outer_dims())
    }

    fn entries(&self, lines: usize) -> usize {
        lines * self.nnz() / self.outer_dims()
    }

    fn add_dots(&self, chosen: Chosen<'_>, v: &[f64], out: &mut [f64]) {
        for (position, out) in out.iter_mut().enumerate() {
            let (indices, entries) = line(self, chosen.line(position));
            *out += sparse_dot(indices, entries, v);
        }
    }

    fn add_lines(&self, chosen: Chosen<'_>, weights: &[f64], out: &mut [f64]) {
        for (position, weight) in weights.iter().enumerate().filter(|(_, w)| **w != 0.0) {
            let (indices, entries) = line(self, chosen.line(position));
            indices.iter().zip(entries).for_each(|(&i, a)| out[i as usize] += a * weight);
        }
    }

    fn add_gradient(
        &self,
        first_row: usize,
        x: &[f64],
        link: RowMap,
        r: &mut [f64],
        out: &mut [f64],
    ) {
        let block = BLOCK_WORK.div_ceil(self.work(1));
        r.fill(0.0);
        for (first, r) in (first_row..).step_by(block).zip(r.chunks_mut(block)) {
            self.add_dots(Chosen::From(first), x, r);
            link(first, r);
            self.add_lines(Chosen::From(first), r, out);
        }
    }
}
