//! The standardised columns, which are never stored.
//!
//! > zⱼ = (aⱼ − shiftⱼ)/spreadⱼ

use std::ops::Range;

use eht_core::internal::{CoarseMatrix, Entry, add_centred_columns, weighted_square};

use crate::along_rows::{self, Stretch, span_of};
use crate::by_rows::{Gathered, Reuse};
use crate::entries::{Entries, with_entries};
use crate::matrix::{Column, Matrix};
use crate::scaling::Moments;

pub(crate) const BAND_ROWS: usize = 1024;

#[derive(Clone, Copy)]
pub(crate) struct Scale {
    pub mean: f64,
    pub shift: f64,
    /// 1/spread, or 0 for a column that does not vary.
    pub factor: f64,
    /// The weighted mean of z².
    pub square: f64,
}

/// The matrix's columns, and after them a column of ones for the intercept.
pub(crate) struct Design<'a> {
    pub matrix: &'a Matrix<'a>,
    ones: Matrix<'static>,
    scales: Vec<Scale>,
}

/// Runs an expression on some rows of dense columns, with their shifts, in the matrix's precision.
macro_rules! with_shifted {
    ($design:expr, $columns:expr, $rows:expr, $reuse:expr, $parts:ident => $work:expr) => {{
        let gathered = $design.matrix.gather($columns, $rows.clone(), $reuse);
        let parts = $design.dense_parts($columns, $rows, &gathered);
        const MIXED: &str = "all columns have one precision";
        if $design.matrix.is_single() {
            let $parts =
                Vec::from_iter(parts.map(|(it, scale)| (it.singles().expect(MIXED), scale.shift)));
            $work
        } else {
            let $parts =
                Vec::from_iter(parts.map(|(it, scale)| (it.doubles().expect(MIXED), scale.shift)));
            $work
        }
    }};
}
pub(crate) use with_shifted;

impl<'a> Design<'a> {
    pub fn new(matrix: &'a Matrix<'a>, moments: &[Moments]) -> Self {
        let scale = |&Moments { mean, spread, .. }: &Moments| {
            let factor = if spread > 0.0 { 1.0 / spread } else { 0.0 };
            // Any shift gives the same fit, since the intercept absorbs it. Centring only helps
            // accuracy, so a sparse column keeps its zeros unless its mean exceeds its spread.
            let shift = if matrix.is_sparse() && mean.abs() <= spread { 0.0 } else { mean };
            let square = f64::from(spread > 0.0) + ((mean - shift) * factor).powi(2);
            Scale { mean, shift, factor, square }
        };
        let intercept = Scale { mean: 0.0, shift: 0.0, factor: 1.0, square: 1.0 };
        let scales = moments.iter().map(scale).chain([intercept]).collect();
        Self { matrix, ones: matrix.ones(), scales }
    }

    /// The index of the intercept, which is also the number of other columns.
    pub fn intercept(&self) -> usize {
        self.matrix.columns
    }

    pub fn stored_entries(&self) -> usize {
        self.matrix.stored_entries()
    }

    pub fn scale(&self, j: usize) -> Scale {
        self.scales[j]
    }

    #[inline(always)]
    pub fn column(&self, j: usize) -> Column<'_> {
        if j == self.intercept() { self.ones.column(0) } else { self.matrix.column(j) }
    }

    /// Column j with the rows of its entries, unless it has them all.
    #[inline(always)]
    fn sparse_column(&self, j: usize) -> Option<(Column<'_>, &[u32])> {
        let column = self.is_sparse().then(|| self.column(j))?;
        Some((column, column.rows?))
    }

    /// In a sparse matrix, visits at least the entries of z that are not 0.
    #[inline(always)]
    pub fn for_each_scaled(&self, j: usize, mut visit: impl FnMut(usize, f64)) {
        let (Scale { shift, factor, .. }, column) = (self.scales[j], self.column(j));
        if shift == 0.0 || column.rows.is_none() {
            return column.for_each(|i, a| visit(i, (a - shift) * factor));
        }
        let mut next = 0;
        column.for_each(|i, a| {
            (next..i).for_each(|gap| visit(gap, -shift * factor));
            visit(i, (a - shift) * factor);
            next = i + 1;
        });
        (next..self.matrix.rows).for_each(|gap| visit(gap, -shift * factor));
    }

    /// The sum of these columns, each times its coefficient.
    pub fn scores(&self, columns: &[usize], x: &[f64]) -> Vec<f64> {
        let mut scores = vec![0.0; self.matrix.rows];
        for rows in self.bands() {
            self.add_scores(rows.clone(), columns, x, &mut scores[rows]);
        }
        scores
    }

    /// Adds the same in one of the [`bands`](Self::bands).
    pub fn add_scores(&self, rows: Range<usize>, columns: &[usize], x: &[f64], out: &mut [f64]) {
        let terms = columns.iter().zip(x).filter(|(_, x)| **x != 0.0);
        if self.matrix.is_sparse() {
            return terms.for_each(|(&j, x)| self.for_each_scaled(j, |i, z| out[i] += x * z));
        }
        let (used, weights): (Vec<_>, Vec<_>) =
            terms.map(|(&j, x)| (j, x * self.scales[j].factor)).unzip();
        if self.favours_rows(&used) {
            let stretch = span_of(&used, self.intercept());
            let (first, shifts, width) =
                (stretch.start, &self.shifts_in(stretch), self.intercept());
            let (mut each, mut constant) = (vec![0.0; shifts.len()], 0.0);
            for (&j, weight) in used.iter().zip(weights) {
                *each.get_mut(j - first).filter(|_| j < width).unwrap_or(&mut constant) += weight;
            }
            out.iter_mut().for_each(|score| *score += constant);
            return with_entries!(self.matrix.whole_rows(rows), entries => {
                Stretch { entries, width, first, shifts }.add_scores(&each, out)
            });
        }
        with_shifted!(self, &used, rows, Reuse::Likely, parts => add_centred_columns(&parts, &weights, out));
    }

    /// Whether these columns are better read along the rows.
    pub fn favours_rows(&self, columns: &[usize]) -> bool {
        self.matrix.is_by_rows() && along_rows::is_faster(columns.len(), self.intercept())
    }

    pub fn shifts_in(&self, columns: Range<usize>) -> Vec<f64> {
        self.scales[columns].iter().map(|scale| scale.shift).collect()
    }

    /// A coarse copy of the centred columns, unless they are sparse.
    pub fn coarse_copy(&self) -> Option<CoarseMatrix> {
        let (rows, all) = (self.matrix.rows, Vec::from_iter(0..self.intercept()));
        (!self.is_sparse()).then(|| {
            CoarseMatrix::of_columns((rows, all.len()), |columns, rounder| {
                self.matrix.for_each_column(&all[columns.clone()], |k, column| {
                    let shift = self.scales[columns.start + k].shift;
                    with_entries!(column.entries, entries => rounder.push(entries, shift));
                });
            })
        })
    }

    /// Some rows of dense columns, of which the matrix has gathered any that it must.
    #[inline(always)]
    pub fn dense_parts<'s>(
        &'s self,
        columns: &'s [usize],
        rows: Range<usize>,
        gathered: &'s Gathered,
    ) -> impl Iterator<Item = (Entries<'s>, Scale)> {
        columns.iter().enumerate().map(move |(k, &j)| {
            let in_place = || self.column(j).entries.part(rows.clone());
            (gathered.part(k).unwrap_or_else(in_place), self.scales[j])
        })
    }

    /// Gives `work` some rows of one dense column.
    #[inline(always)]
    fn with_part<T>(
        &self,
        j: usize,
        rows: Range<usize>,
        reuse: Reuse,
        work: impl FnOnce(Entries<'_>) -> T,
    ) -> T {
        let gathered = self.matrix.gather(&[j], rows.clone(), reuse);
        work(gathered.part(0).unwrap_or_else(|| self.column(j).entries.part(rows)))
    }

    /// Some rows of zⱼ.
    pub fn read(&self, j: usize, rows: Range<usize>) -> Vec<f64> {
        let Scale { shift, factor, .. } = self.scales[j];
        let Some((column, stored)) = self.sparse_column(j) else {
            return self.with_part(j, rows, Reuse::Likely, |part| {
                with_entries!(part, entries => {
                    entries.iter().map(|a| (a.widened() - shift) * factor).collect()
                })
            });
        };
        let mut part = vec![-shift * factor; rows.len()];
        let [first, end] =
            [rows.start, rows.end].map(|i| stored.partition_point(|&it| (it as usize) < i));
        for (place, &i) in (first..).zip(&stored[first..end]) {
            part[i as usize - rows.start] = (column.entries.at(place) - shift) * factor;
        }
        part
    }

    /// The share of zⱼ's norm that is rounding. Centring a column far from 0 keeps its old rounding.
    pub fn rounding(&self, j: usize) -> f64 {
        f64::EPSILON * (1.0 + (self.scales[j].shift * self.scales[j].factor).abs())
    }

    /// Σ wᵢzᵢ² for column j.
    pub fn square(&self, j: usize, weights: &[f64]) -> f64 {
        let Scale { shift, factor, .. } = self.scales[j];
        if self.sparse_column(j).is_none() {
            return self.with_part(
                j,
                0..weights.len(),
                Reuse::Unlikely,
                |part| with_entries!(part, it => weighted_square(it, shift, factor, weights)),
            );
        }
        let mut sum = 0.0;
        self.for_each_scaled(j, |i, z| sum += weights[i] * z * z);
        sum
    }

    /// Rows in which a panel stays in cache. A sparse panel is small, and has all rows.
    pub fn bands(&self) -> Vec<Range<usize>> {
        let rows = self.matrix.rows;
        let height = if self.matrix.is_sparse() { rows } else { BAND_ROWS };
        (0..rows).step_by(height).map(|first| first..rows.min(first + height)).collect()
    }

    /// The stored entries of this many typical columns.
    pub fn entries_in(&self, columns: usize) -> usize {
        self.stored_entries().div_ceil(self.intercept().max(1)) * columns
    }

    pub fn is_sparse(&self) -> bool {
        self.matrix.is_sparse()
    }
}
