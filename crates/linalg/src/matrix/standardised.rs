//! A matrix with its columns shifted and scaled, and with a column of ones. None of that is stored.
//!
//! > zⱼ = (aⱼ − shiftⱼ)·factorⱼ

use std::ops::{Deref, Range};
use std::sync::Arc;

use super::columns::ColumnEntries;
use super::operator::{Centred, Operator, Storage};
use super::vectors::{SparseEntries, Vectors};
use crate::coarse::CoarseMatrix;
use crate::kernels::{LANES, Lanes, add_scaled, weighted_square};
use crate::simd::vectorised;
use crate::threads::{in_parts, map_parts};

const BAND_ROWS: usize = 1024;
/// Threads share the bands in parts that follow from the number of rows alone.
const LEAST_SHARED_BANDS: usize = 4;
const MOST_SHARES: usize = 16;
/// Reading an entry takes as long as this many multiplications with it.
const READ_COST: usize = 4;
/// A symmetric product is formed in strips of this many columns, which skip most of one triangle.
const STRIP: usize = 8;
/// Up to this many vectors, over up to this many bands of rows, stay in cache.
const CACHED_VECTORS: usize = 16;
const FEW_BANDS: usize = 8;
/// With more columns, each thread's own sums would take much memory.
const FEW_COLUMNS: usize = 1024;

/// Z: the columns of an operator, each shifted and scaled, and then perhaps an intercept.
///
/// It is an [`Operator`] itself. Its own methods take chosen columns, and subtract each shift from
/// the entries, so that a column far from 0 keeps its digits.
pub struct Standardised<'a> {
    pub(super) matrix: Source<'a>,
    storage: Storage,
    pub(super) rows: usize,
    /// For each column of the operator, and then for the intercept.
    pub(super) shifts: Vec<f64>,
    pub(super) factors: Vec<f64>,
    pub(super) is_shifted: bool,
    pub(super) is_scaled: bool,
    pub(super) has_intercept: bool,
}

pub(super) enum Source<'a> {
    Borrowed(&'a dyn Operator),
    Shared(Arc<dyn Operator + 'a>),
}

impl<'a> Deref for Source<'a> {
    type Target = dyn Operator + 'a;

    fn deref(&self) -> &Self::Target {
        match self {
            Self::Borrowed(matrix) => *matrix,
            Self::Shared(matrix) => &**matrix,
        }
    }
}

impl<'a> Standardised<'a> {
    /// The operator as it is.
    pub fn new(matrix: Arc<dyn Operator + 'a>) -> Self {
        Self::of(Source::Shared(matrix))
    }

    /// The same, for one that stays with the caller.
    pub fn borrowing(matrix: &'a dyn Operator) -> Self {
        Self::of(Source::Borrowed(matrix))
    }

    fn of(matrix: Source<'a>) -> Self {
        let ((rows, columns), storage) = (matrix.shape(), matrix.storage());
        Self {
            matrix,
            storage,
            rows,
            shifts: vec![0.0; columns + 1],
            factors: vec![1.0; columns + 1],
            is_shifted: false,
            is_scaled: false,
            has_intercept: false,
        }
    }

    /// Adds a last column of ones.
    #[must_use]
    pub fn with_intercept(self) -> Self {
        Self { has_intercept: true, ..self }
    }

    /// Subtracts a number from each of the operator's columns.
    #[must_use]
    pub fn with_shifts(mut self, shifts: impl IntoIterator<Item = f64>) -> Self {
        self.shifts.iter_mut().zip(shifts).for_each(|(to, shift)| *to = shift);
        Self { is_shifted: true, ..self }
    }

    /// Multiplies each by a number, after its shift.
    #[must_use]
    pub fn with_factors(mut self, factors: impl IntoIterator<Item = f64>) -> Self {
        self.factors.iter_mut().zip(factors).for_each(|(to, factor)| *to = factor);
        Self { is_scaled: true, ..self }
    }

    /// The index of the intercept, which is also the number of other columns.
    pub fn intercept(&self) -> usize {
        self.shifts.len() - 1
    }

    /// The shift of column j.
    pub fn shift(&self, j: usize) -> f64 {
        self.shifts[j]
    }

    /// The factor on column j.
    pub fn factor(&self, j: usize) -> f64 {
        self.factors[j]
    }

    /// Whether only some entries are stored.
    pub fn is_sparse(&self) -> bool {
        matches!(self.storage, Storage::Sparse(_))
    }

    /// The entries that a product with all columns reads.
    pub fn stored_entries(&self) -> usize {
        self.storage.entries((self.rows, self.intercept()))
    }

    /// The stored entries of this many typical columns.
    pub fn entries_in(&self, columns: usize) -> usize {
        self.stored_entries().div_ceil(self.intercept().max(1)) * columns
    }

    /// The share of zⱼ's norm that is rounding. Centring a column far from 0 keeps its old rounding.
    pub fn rounding(&self, j: usize) -> f64 {
        f64::EPSILON * (1.0 + (self.shifts[j] * self.factors[j]).abs())
    }

    /// Rows in which a few vectors stay in cache. Sparse vectors are small, and have all rows.
    pub fn bands(&self) -> Vec<Range<usize>> {
        let height = if self.is_sparse() { self.rows } else { BAND_ROWS };
        (0..self.rows).step_by(height).map(|first| first..self.rows.min(first + height)).collect()
    }

    /// The sum of the matrices that `terms` gives for each band.
    pub fn sum_over_bands(
        &self,
        terms: impl Fn(Range<usize>) -> Vec<Vec<f64>> + Sync,
    ) -> Vec<Vec<f64>> {
        let add = |mut sums: Vec<Vec<f64>>, more: Vec<Vec<f64>>| {
            sums.iter_mut().zip(more).for_each(|(sums, more)| add_scaled(sums, 1.0, &more));
            sums
        };
        let bands = self.bands();
        let length = LEAST_SHARED_BANDS.max(bands.len().div_ceil(MOST_SHARES));
        let shares =
            map_parts(bands.chunks(length), |it| it.iter().cloned().map(&terms).reduce(add));
        shares.into_iter().flatten().reduce(add).unwrap_or_default()
    }

    /// Visits the entries of some rows of these columns, before their shifts and factors.
    fn read_unscaled(
        &self,
        columns: &[usize],
        rows: Range<usize>,
        mut visit: impl FnMut(usize, ColumnEntries<'_>),
    ) {
        for (first, run) in self.runs(columns) {
            self.matrix.read_columns(run, rows.clone(), &mut |k, column| visit(first + k, column));
            if first + run.len() < columns.len() {
                visit(first + run.len(), ColumnEntries::dense(&vec![1.0; rows.len()]));
            }
        }
    }

    /// The parts of a list that lie between its intercepts, each with the place at which it starts.
    fn runs<'c>(
        &self,
        columns: &'c [usize],
    ) -> impl Iterator<Item = (usize, &'c [usize])> + use<'c> {
        let (intercept, mut next) = (self.intercept(), 0);
        columns.split(move |&j| j == intercept).map(move |run| {
            let first = next;
            next += run.len() + 1;
            (first, run)
        })
    }

    /// Visits the place, the row and the value of at least those entries that are not 0.
    #[inline(always)]
    fn for_each_entry(&self, columns: &[usize], mut visit: impl FnMut(usize, usize, f64)) {
        self.read_unscaled(columns, 0..self.rows, |k, column| {
            let (shift, factor) = (self.shifts[columns[k]], self.factors[columns[k]]);
            if shift == 0.0 {
                return column.for_each(|i, a| visit(k, i, a * factor));
            }
            let mut next = 0;
            column.for_each(|i, a| {
                (next..i).for_each(|gap| visit(k, gap, -shift * factor));
                visit(k, i, (a - shift) * factor);
                next = i + 1;
            });
            (next..self.rows).for_each(|gap| visit(k, gap, -shift * factor));
        });
    }

    /// Some rows of zⱼ.
    pub fn read(&self, j: usize, rows: Range<usize>) -> Vec<f64> {
        let (shift, factor, mut part) = (self.shifts[j], self.factors[j], Vec::new());
        self.read_unscaled(&[j], rows.clone(), |_, column| {
            if column.rows.is_none() {
                return part.extend(column.values.iter().map(|a| (a - shift) * factor));
            }
            part.resize(rows.len(), -shift * factor);
            column.for_each(|i, a| part[i - rows.start] = (a - shift) * factor);
        });
        part
    }

    /// Σ wᵢzᵢ² for each of these columns.
    pub fn squares(&self, columns: &[usize], weights: &[f64]) -> Vec<f64> {
        crate::work::count(self.entries_in(columns.len()));
        let mut sums = vec![0.0; columns.len()];
        if self.is_sparse() {
            self.for_each_entry(columns, |k, i, z| sums[k] += weights[i] * z * z);
        } else {
            self.read_unscaled(columns, 0..self.rows, |k, column| {
                let j = columns[k];
                sums[k] = weighted_square(column.values, self.shifts[j], self.factors[j], weights);
            });
        }
        sums
    }

    /// A coarse copy of the centred columns, unless they are sparse.
    pub fn coarse_copy(&self) -> Option<CoarseMatrix> {
        (!self.is_sparse()).then(|| {
            CoarseMatrix::of_columns((self.rows, self.intercept()), |columns, rounder| {
                let shifts = &self.shifts[columns.clone()];
                self.matrix.read_columns(
                    &Vec::from_iter(columns),
                    0..self.rows,
                    &mut |k, column| {
                        rounder.push(column.values, shifts[k]);
                    },
                );
            })
        })
    }

    /// The sum of these columns, each times its coefficient.
    pub fn scores(&self, columns: &[usize], x: &[f64]) -> Vec<f64> {
        let mut scores = vec![0.0; self.rows];
        for rows in self.bands() {
            self.add_scores(rows.clone(), columns, x, &mut scores[rows]);
        }
        scores
    }

    /// Adds the same in one of the [`bands`](Self::bands).
    pub fn add_scores(&self, rows: Range<usize>, columns: &[usize], x: &[f64], out: &mut [f64]) {
        let (mut used, mut weights) = (Vec::with_capacity(x.len()), Vec::with_capacity(x.len()));
        for (&j, &x) in columns.iter().zip(x).filter(|(_, x)| **x != 0.0) {
            if j == self.intercept() {
                vectorised!(out.iter_mut().for_each(|score| *score += x));
            } else {
                used.push(j);
                weights.push(if self.is_sparse() { x } else { x * self.factors[j] });
            }
        }
        crate::work::count(self.entries_in(used.len()) * rows.len() / self.rows.max(1));
        if self.is_sparse() {
            return self.for_each_entry(&used, |k, i, z| out[i] += weights[k] * z);
        }
        let part = Centred { rows, columns: &used, shifts: &self.shifts, total: used.len() };
        self.matrix.add_columns(&part, &weights, out);
    }

    /// These columns times the rows' weights, and then `last` if there is one.
    pub fn weighted(&self, columns: &[usize], weights: &[f64], last: Option<&[f64]>) -> Vectors {
        self.weighted_in(0..self.rows, Weighted { z: self, columns, weights, last })
    }

    fn weighted_in(&self, rows: Range<usize>, wanted: Weighted<'_>) -> Vectors {
        let Weighted { columns, weights, last, .. } = wanted;
        let count = columns.len() + usize::from(last.is_some());
        if self.is_sparse() {
            return Vectors::sparse(self.rows, count, &wanted);
        }
        self.runs(columns).for_each(|(_, run)| self.matrix.keep_columns(run));
        let mut vectors = Vectors::zeros(rows.clone(), count);
        self.read_unscaled(columns, rows.clone(), |k, column| {
            let (shift, factor) = (self.shifts[columns[k]], self.factors[columns[k]]);
            let each =
                vectors.vector_mut(k).iter_mut().zip(column.values).zip(&weights[rows.clone()]);
            vectorised!(each.for_each(|((to, a), w)| *to = w * ((a - shift) * factor)));
        });
        if let Some(last) = last {
            vectors.vector_mut(columns.len()).copy_from_slice(&last[rows]);
        }
        vectors
    }

    /// Entries of ZᵀCZ, where C holds the rows' weights: a row for each column on the `left`, with an
    /// entry for each on the `right`.
    pub fn gram_entries(&self, left: &[usize], weights: &[f64], right: &[usize]) -> Vec<Vec<f64>> {
        // One column's square needs no weighted copy.
        if left == right && left.len() == 1 {
            return vec![self.squares(left, weights)];
        }
        if left == right {
            return self.gram_and_products(left, weights, None);
        }
        // The weighted columns are copied, so they are those of the shorter list.
        if right.len() < left.len() {
            let transposed = self.gram_entries(right, weights, left);
            return (0..left.len())
                .map(|i| transposed.iter().map(|row| row[i]).collect())
                .collect();
        }
        if self.bands().len() <= FEW_BANDS || right.len() > FEW_COLUMNS {
            let products = |batch| self.products(&self.weighted(batch, weights, None), right);
            return left.chunks(CACHED_VECTORS).flat_map(products).collect();
        }
        // Threads share the rows of a tall table, whose whole columns would not stay in cache.
        let wanted = Weighted { z: self, columns: left, weights, last: None };
        self.sum_over_bands(|band| {
            self.own_products(&self.weighted_in(band, wanted), right, right.len())
        })
    }

    /// ZᵀCZ on these columns, and then a row of their products with `last` if there is one.
    pub fn gram_and_products(
        &self,
        columns: &[usize],
        weights: &[f64],
        last: Option<&[f64]>,
    ) -> Vec<Vec<f64>> {
        let wanted = Weighted { z: self, columns, weights, last };
        self.sum_over_bands(|band| {
            self.symmetric_products(&self.weighted_in(band, wanted), columns)
        })
    }

    /// For each vector, its products with these columns. The cores share them if they are many.
    pub fn products(&self, vectors: &Vectors, columns: &[usize]) -> Vec<Vec<f64>> {
        let entries = self.entries_in(columns.len()) / self.rows.div_ceil(vectors.rows.len());
        let parts =
            in_parts(columns.len(), LANES, entries * (vectors.count() + READ_COST), |part| {
                self.own_products(vectors, &columns[part], columns.len())
            });
        let join = |mut rows: Vec<Vec<f64>>, part: Vec<Vec<f64>>| {
            for (row, rest) in rows.iter_mut().zip(part) {
                row.reserve_exact(columns.len() - row.len());
                row.extend::<Vec<f64>>(rest);
            }
            rows
        };
        parts.into_iter().reduce(join).unwrap_or_default()
    }

    /// The same with every column and the intercept.
    pub fn all_products(&self, vectors: &Vectors) -> Vec<Vec<f64>> {
        self.products(vectors, &Vec::from_iter(0..=self.intercept()))
    }

    /// The same on this thread, for some of a product's `total` columns.
    fn own_products(&self, vectors: &Vectors, columns: &[usize], total: usize) -> Vec<Vec<f64>> {
        let mut out = vec![0.0; vectors.count() * columns.len()];
        self.add_products(vectors, 0, (columns, total), &mut out, columns.len());
        (0..vectors.count()).map(|v| out[v * columns.len()..][..columns.len()].to_vec()).collect()
    }

    /// The same where the first vectors give a symmetric matrix, of which one triangle is computed.
    pub fn symmetric_products(&self, vectors: &Vectors, columns: &[usize]) -> Vec<Vec<f64>> {
        let mut rows = vec![vec![0.0; columns.len()]; vectors.count()];
        let mut out = vec![0.0; vectors.count() * STRIP];
        for (first, strip) in (0..).step_by(STRIP).zip(columns.chunks(STRIP)) {
            out.fill(0.0);
            self.add_products(vectors, first, (strip, 0), &mut out, STRIP);
            for (row, products) in rows.iter_mut().zip(out.chunks(STRIP)).skip(first) {
                row[first..][..strip.len()].copy_from_slice(&products[..strip.len()]);
            }
        }
        for i in 1..columns.len() {
            let (above, rest) = rows.split_at_mut(i);
            above.iter_mut().zip(&rest[0]).for_each(|(row, &entry)| row[i] = entry);
        }
        rows
    }

    /// Overwrites `out[v][k]` with the product of vector v and the k-th of a few columns.
    pub fn write_products(&self, vectors: &Vectors, columns: &[usize], out: &mut [Lanes]) {
        out.fill(Lanes::default());
        self.add_products(vectors, 0, (columns, 0), out.as_flattened_mut(), LANES);
    }

    /// Writes those products over zeros in `out[v·stride + k]`. Vectors before `first` may be left out.
    fn add_products(
        &self,
        vectors: &Vectors,
        first: usize,
        (columns, total): (&[usize], usize),
        out: &mut [f64],
        stride: usize,
    ) {
        if vectors.count() == 0 || columns.is_empty() {
            return;
        }
        let entries = self.entries_in(columns.len()) * vectors.rows.len() / self.rows.max(1);
        crate::work::count(entries * vectors.count().saturating_sub(first));
        for (start, run) in self.runs(columns).filter(|(_, run)| !run.is_empty()) {
            let rows = vectors.rows.clone();
            if self.is_sparse() {
                self.matrix.read_columns(run, rows, &mut |k, column| {
                    vectors.add_products(column, &mut out[start + k..], stride);
                });
            } else {
                let part = Centred { rows, columns: run, shifts: &self.shifts, total };
                let out = &mut out[first * stride + start..];
                self.matrix.add_products(&part, &vectors.dense()[first..], out, stride);
            }
        }
        for (k, &j) in columns.iter().enumerate() {
            // What a sparse column's shift takes away is a multiple of the intercept's products.
            let ones = if j == self.intercept() { 1.0 } else { -self.shifts[j] };
            if j == self.intercept() || (self.is_sparse() && ones != 0.0) {
                (first..vectors.count())
                    .for_each(|v| out[v * stride + k] += ones * vectors.sums()[v]);
            }
        }
        for row in out.chunks_mut(stride).skip(first) {
            row.iter_mut().zip(columns).for_each(|(product, &j)| *product *= self.factors[j]);
        }
    }
}

/// Some columns times the rows' weights, and then perhaps one more vector.
#[derive(Clone, Copy)]
struct Weighted<'a> {
    z: &'a Standardised<'a>,
    columns: &'a [usize],
    weights: &'a [f64],
    last: Option<&'a [f64]>,
}

impl SparseEntries for Weighted<'_> {
    fn visit(&self, mut visit: impl FnMut(usize, usize, f64)) {
        self.z.for_each_entry(self.columns, |k, i, z| visit(i, k, self.weights[i] * z));
        for (i, &value) in self.last.unwrap_or_default().iter().enumerate() {
            visit(i, self.columns.len(), value);
        }
    }
}
