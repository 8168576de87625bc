//! A sprs matrix as an operator, at a cost that follows its nonzeros.

use std::ops::Deref;

use sprs::{CsMatBase, CsMatI, CsMatViewI, SpIndex};

use super::check::{check_entry, check_shape};
use super::columns::Columns;
use super::lines::{Chosen, Lines, RowMap, StoredColumns, is_worth_screening};
use super::operator::{IntoOperator, Operator, in_two_passes};
use super::vector::norm_from_above;
use crate::error::Result;

/// A stored entry costs about this many dense ones, since it needs an index and a scattered read.
const ENTRY_COST: usize = 4;
/// Rows are swept in blocks of about this cost, which fit the first-level cache.
const BLOCK_WORK: usize = 4096;

/// A finite matrix, compressed by rows or by columns.
struct Sparse<I: SpIndex, P: SpIndex, Starts, Indices, Entries>
where
    Starts: Deref<Target = [P]>,
    Indices: Deref<Target = [I]>,
    Entries: Deref<Target = [f64]>,
{
    matrix: CsMatBase<f64, I, Starts, Indices, Entries, P>,
    column_norms: Vec<f64>,
}

fn column_norms<I: SpIndex, P: SpIndex>(matrix: CsMatViewI<'_, f64, I, P>) -> Result<Vec<f64>> {
    check_shape(matrix.shape())?;
    let mut squares = vec![0.0; matrix.cols()];
    for (outer, line) in matrix.outer_iterator().enumerate() {
        for (inner, &value) in line.iter() {
            let (row, column) = if matrix.is_csr() { (outer, inner) } else { (inner, outer) };
            check_entry((row, column), value)?;
            squares[column] += value * value;
        }
    }
    Ok(squares.into_iter().map(norm_from_above).collect())
}

impl<I: SpIndex, P: SpIndex, Starts, Indices, Entries> Operator
    for Sparse<I, P, Starts, Indices, Entries>
where
    Starts: Deref<Target = [P]> + Sync,
    Indices: Deref<Target = [I]> + Sync,
    Entries: Deref<Target = [f64]> + Sync,
{
    fn shape(&self) -> (usize, usize) {
        self.matrix.shape()
    }

    fn apply(&self, x: &[f64], out: &mut [f64]) {
        assert_eq!((out.len(), x.len()), self.shape());
        multiply(self.matrix.view(), x, out);
    }

    fn adjoint(&self, r: &[f64], out: &mut [f64]) {
        assert_eq!((r.len(), out.len()), self.shape());
        multiply(self.matrix.transpose_view(), r, out);
    }

    fn apply_then_adjoint(&self, x: &[f64], link: RowMap<'_>, r: &mut [f64], out: &mut [f64]) {
        assert_eq!((r.len(), x.len()), self.shape());
        if self.matrix.is_csr() {
            self.matrix.view().sweep(x, link, r, out);
        } else {
            in_two_passes(self, x, link, r, out);
        }
    }

    fn column_norms(&self) -> Option<Vec<f64>> {
        Some(self.column_norms.clone())
    }

    fn columns(&self) -> Option<Box<dyn Columns + '_>> {
        let (lines, norms) = (self.matrix.view(), &self.column_norms[..]);
        if lines.is_csc() {
            return Some(Box::new(StoredColumns { lines, norms }));
        }
        // The copy numbers the rows in the matrix's own type of index, which may be too narrow.
        I::try_from_usize(lines.rows())?;
        Some(Box::new(CopiedColumns { rows: lines, norms, copy: None }))
    }

    fn column<'s>(&'s self, j: usize, scratch: &'s mut [f64]) -> &'s [f64] {
        if self.matrix.is_csc() {
            self.matrix.view().combine(Chosen::List(&[j]), &[1.0], scratch);
        } else {
            let entries = (0..).map(|i| self.matrix.get(i, j).copied().unwrap_or(0.0));
            scratch.iter_mut().zip(entries).for_each(|(out, entry)| *out = entry);
        }
        scratch
    }
}

/// The columns of a matrix that is compressed by rows. They are read from a copy by columns, which
/// is made when the first is wanted.
struct CopiedColumns<'a, I: SpIndex, P: SpIndex> {
    rows: CsMatViewI<'a, f64, I, P>,
    norms: &'a [f64],
    copy: Option<CsMatI<f64, I, P>>,
}

impl<I: SpIndex, P: SpIndex> CopiedColumns<'_, I, P> {
    fn copy(&mut self) -> CsMatViewI<'_, f64, I, P> {
        self.copy.get_or_insert_with(|| self.rows.to_other_storage()).view()
    }
}

impl<I: SpIndex, P: SpIndex> Columns for CopiedColumns<'_, I, P> {
    fn most(&self) -> usize {
        let shape @ (rows, columns) = self.rows.shape();
        if is_worth_screening(shape, self.rows.work(rows)) { columns / 2 } else { 0 }
    }

    fn norms(&self) -> &[f64] {
        self.norms
    }

    fn apply(&mut self, columns: &[usize], weights: &[f64], out: &mut [f64]) {
        self.copy().combine(Chosen::List(columns), weights, out);
    }

    fn adjoint(&mut self, columns: &[usize], r: &[f64], out: &mut [f64]) {
        self.copy().dots(Chosen::List(columns), r, out);
    }
}

fn multiply<I: SpIndex, P: SpIndex>(matrix: CsMatViewI<'_, f64, I, P>, x: &[f64], out: &mut [f64]) {
    if matrix.is_csr() {
        matrix.dots(Chosen::ALL, x, out);
    } else {
        matrix.combine(Chosen::ALL, x, out);
    }
}

#[inline(always)]
fn line<'a, I: SpIndex, P: SpIndex>(
    matrix: &'a CsMatViewI<'_, f64, I, P>,
    index: usize,
) -> (&'a [I], &'a [f64]) {
    let range = matrix.indptr().outer_inds_sz(index);
    (&matrix.indices()[range.clone()], &matrix.data()[range])
}

/// In four sums, so that an addition does not wait for the one before.
#[inline(always)]
fn sparse_dot<I: SpIndex>(indices: &[I], entries: &[f64], v: &[f64]) -> f64 {
    let ((index_chunks, index_rest), (chunks, rest)) =
        (indices.as_chunks::<4>(), entries.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (indices, entries) in index_chunks.iter().zip(chunks) {
        (0..4).for_each(|k| sums[k] += entries[k] * v[indices[k].index()]);
    }
    let last: f64 = index_rest.iter().zip(rest).map(|(i, a)| a * v[i.index()]).sum();
    (sums[0] + sums[1]) + (sums[2] + sums[3]) + last
}

impl<I: SpIndex, P: SpIndex> Lines for CsMatViewI<'_, f64, I, P> {
    fn length(&self) -> usize {
        self.inner_dims()
    }

    fn work(&self, lines: usize) -> usize {
        lines * (1 + ENTRY_COST * self.nnz() / self.outer_dims())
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
            indices.iter().zip(entries).for_each(|(i, a)| out[i.index()] += a * weight);
        }
    }

    fn add_sweep(&self, first_row: usize, x: &[f64], link: RowMap, r: &mut [f64], out: &mut [f64]) {
        let block = BLOCK_WORK.div_ceil(self.work(1));
        r.fill(0.0);
        for (first, r) in (first_row..).step_by(block).zip(r.chunks_mut(block)) {
            self.add_dots(Chosen::From(first), x, r);
            link(first, r);
            self.add_lines(Chosen::From(first), r, out);
        }
    }
}

impl<'a, I: SpIndex + 'a, P: SpIndex + 'a> IntoOperator<'a> for CsMatI<f64, I, P> {
    fn into_operator(self) -> Result<Box<dyn Operator + 'a>> {
        Ok(Box::new(Sparse { column_norms: column_norms(self.view())?, matrix: self }))
    }
}

impl<'a, I: SpIndex, P: SpIndex> IntoOperator<'a> for CsMatViewI<'a, f64, I, P> {
    fn into_operator(self) -> Result<Box<dyn Operator + 'a>> {
        Ok(Box::new(Sparse { column_norms: column_norms(self)?, matrix: self }))
    }
}

impl<'a, I: SpIndex, P: SpIndex> IntoOperator<'a> for &'a CsMatI<f64, I, P> {
    fn into_operator(self) -> Result<Box<dyn Operator + 'a>> {
        self.view().into_operator()
    }
}
