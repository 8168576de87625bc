//! The standardised columns, which are never stored, and their products.
//!
//! > zⱼ = (aⱼ − shiftⱼ)/spreadⱼ
//!
//! A *panel* is a few vectors that are multiplied by many columns in one read of those columns.

use std::ops::Range;

use eht_core::internal::{
    Buffer, CoarseMatrix, Entry, LANES, Lanes, add_centred_columns, add_centred_products, level,
    weighted_square,
};

use fearless_simd::dispatch;
use ndarray::aview1;

use crate::entries::{Entries, with_entries};
use crate::matrix::{Column, Matrix};
use crate::parallel::in_parts;
use crate::scaling::Moments;

const BAND_ROWS: usize = 1024;
/// Reading an entry takes as long as this many multiplications with it.
const READ_COST: usize = 4;
/// A symmetric product is formed in strips of this many columns, which skip most of one triangle.
pub(crate) const STRIP: usize = 8;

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
    matrix: &'a Matrix<'a>,
    ones: Matrix<'static>,
    scales: Vec<Scale>,
}

/// Vectors with an entry for each row, to multiply many columns by.
pub(crate) struct Panel {
    storage: Storage,
    sums: Vec<f64>,
}

enum Storage {
    /// The vectors' entries in some of the rows, one vector after another.
    Dense(Buffer<f64>, Range<usize>),
    /// For each row, the vectors that are not 0 there.
    ByRows { starts: Vec<usize>, entries: Vec<(usize, f64)> },
}

impl Panel {
    pub fn len(&self) -> usize {
        self.sums.len()
    }

    /// Its vectors, unless it holds them by rows.
    pub fn dense_vectors(&self) -> Vec<&[f64]> {
        let Storage::Dense(entries, rows) = &self.storage else { return Vec::new() };
        entries.chunks(stride(rows)).map(|vector| &vector[..rows.len()]).collect()
    }
}

/// The distance between the vectors of a dense panel, each of which starts on a cache line.
fn stride(rows: &Range<usize>) -> usize {
    rows.len().next_multiple_of(8)
}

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

    /// Visits at least the entries of z that are not 0.
    #[inline(always)]
    fn for_each_scaled(&self, j: usize, mut visit: impl FnMut(usize, f64)) {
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
        match self.ones.column(0).entries {
            Entries::Double(_) => {
                add_centred_columns(&self.shifted(&used, rows, Entries::doubles), &weights, out)
            }
            Entries::Single(_) => {
                add_centred_columns(&self.shifted(&used, rows, Entries::singles), &weights, out)
            }
        }
    }

    /// A coarse copy of the centred columns, unless they are sparse.
    pub fn coarse_copy(&self) -> Option<CoarseMatrix> {
        let (rows, all) = (self.matrix.rows, Vec::from_iter(0..self.intercept()));
        (!self.is_sparse()).then(|| match self.ones.column(0).entries {
            Entries::Double(_) => {
                CoarseMatrix::of_columns(&self.shifted(&all, 0..rows, Entries::doubles))
            }
            Entries::Single(_) => {
                CoarseMatrix::of_columns(&self.shifted(&all, 0..rows, Entries::singles))
            }
        })
    }

    /// Some rows of dense columns, with their shifts. `typed` names the matrix's precision.
    fn shifted<'s, T>(
        &'s self,
        columns: &[usize],
        rows: Range<usize>,
        typed: impl Fn(Entries<'s>) -> Option<&'s [T]>,
    ) -> Vec<(&'s [T], f64)> {
        let entries = |j| typed(self.column(j).entries).expect("all columns have one precision");
        columns.iter().map(|&j| (&entries(j)[rows.clone()], self.scales[j].shift)).collect()
    }

    /// Some rows of zⱼ.
    pub fn read(&self, j: usize, rows: Range<usize>) -> Vec<f64> {
        let (Scale { shift, factor, .. }, column) = (self.scales[j], self.column(j));
        let Some(stored) = column.rows else {
            return with_entries!(column.entries.part(rows), entries => {
                entries.iter().map(|a| (a.widened() - shift) * factor).collect()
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
        let (Scale { shift, factor, .. }, column) = (self.scales[j], self.column(j));
        if column.rows.is_none() {
            return with_entries!(column.entries, it => weighted_square(it, shift, factor, weights));
        }
        let mut sum = 0.0;
        self.for_each_scaled(j, |i, z| sum += weights[i] * z * z);
        sum
    }

    /// These columns times the rows' weights, and then `last` if there is one.
    pub fn panel(&self, columns: &[usize], weights: &[f64], last: Option<&[f64]>) -> Panel {
        self.panel_in(0..weights.len(), columns, weights, last)
    }

    /// Any vectors, as a panel.
    pub fn panel_of(&self, vectors: &[impl AsRef<[f64]>]) -> Panel {
        self.panel_of_parts(0..self.matrix.rows, vectors)
    }

    /// The same from the vectors' parts in one of the [`bands`](Self::bands).
    pub fn panel_of_parts(&self, rows: Range<usize>, parts: &[impl AsRef<[f64]>]) -> Panel {
        let (mut entries, mut sums) = (Buffer::new(parts.len() * stride(&rows)), Vec::new());
        for (to, part) in entries.chunks_mut(stride(&rows)).zip(parts.iter().map(AsRef::as_ref)) {
            to[..part.len()].copy_from_slice(part);
            sums.push(if self.matrix.is_sparse() { aview1(part).sum() } else { 0.0 });
        }
        Panel { storage: Storage::Dense(entries, rows), sums }
    }

    /// Rows in which a panel stays in cache. A sparse panel is small, and has all rows.
    pub fn bands(&self) -> Vec<Range<usize>> {
        let rows = self.matrix.rows;
        let height = if self.matrix.is_sparse() { rows } else { BAND_ROWS };
        (0..rows).step_by(height).map(|first| first..rows.min(first + height)).collect()
    }

    /// The part of a panel in one of the [`bands`](Self::bands), or in all rows.
    pub fn panel_in(
        &self,
        rows: Range<usize>,
        columns: &[usize],
        weights: &[f64],
        last: Option<&[f64]>,
    ) -> Panel {
        if !self.matrix.is_sparse() {
            let sums = vec![0.0; columns.len() + usize::from(last.is_some())];
            let mut entries = Buffer::new(sums.len() * stride(&rows));
            let mut vectors = entries.chunks_mut(stride(&rows));
            for (&j, to) in columns.iter().zip(&mut vectors) {
                let Scale { shift, factor, .. } = self.scales[j];
                with_entries!(self.column(j).entries.part(rows.clone()), entries => {
                    let each = to.iter_mut().zip(entries).zip(&weights[rows.clone()]);
                    dispatch!(level(), _simd => each.for_each(|((to, a), w)| *to = w * ((a.widened() - shift) * factor)));
                });
            }
            vectors
                .zip(last)
                .for_each(|(to, last)| to[..rows.len()].copy_from_slice(&last[rows.clone()]));
            return Panel { storage: Storage::Dense(entries, rows), sums };
        }
        // A counting sort by row. Row i is counted at i + 2, so that after the running sum its
        // start is at i + 1. Filling the row then moves that on to its end, which is the next row's
        // start.
        let mut starts = vec![0; weights.len() + 2];
        self.for_each_in_panel(columns, weights, last, |i, _, _| starts[i + 2] += 1);
        (1..starts.len()).for_each(|i| starts[i] += starts[i - 1]);
        let mut entries = vec![(0, 0.0); starts[weights.len() + 1]];
        let mut sums = vec![0.0; columns.len() + usize::from(last.is_some())];
        self.for_each_in_panel(columns, weights, last, |i, vector, value| {
            entries[starts[i + 1]] = (vector, value);
            starts[i + 1] += 1;
            sums[vector] += value;
        });
        Panel { storage: Storage::ByRows { starts, entries }, sums }
    }

    fn for_each_in_panel(
        &self,
        columns: &[usize],
        weights: &[f64],
        last: Option<&[f64]>,
        mut visit: impl FnMut(usize, usize, f64),
    ) {
        for (vector, &j) in columns.iter().enumerate() {
            self.for_each_scaled(j, |i, z| visit(i, vector, weights[i] * z));
        }
        last.unwrap_or_default().iter().enumerate().for_each(|(i, &v)| visit(i, columns.len(), v));
    }

    /// Overwrites `out[v][k]` with the product of the panel's vector v and the k-th of `columns`.
    /// Vectors before `first` may be left out.
    pub fn products(&self, panel: &Panel, first: usize, columns: &[usize], out: &mut [Lanes]) {
        out.fill(Lanes::default());
        match &panel.storage {
            Storage::Dense(_, rows) => {
                self.add_dense_products(
                    &panel.dense_vectors()[first..],
                    rows.clone(),
                    columns,
                    &mut out[first..],
                );
            }
            Storage::ByRows { starts, entries } => {
                for (k, &j) in columns.iter().enumerate() {
                    self.column(j).for_each(|i, a| {
                        for &(vector, value) in &entries[starts[i]..starts[i + 1]] {
                            out[vector][k] += a * value;
                        }
                    });
                }
            }
        }
        for (k, &j) in columns.iter().enumerate().filter(|_| self.matrix.is_sparse()) {
            let shift = self.scales[j].shift;
            if shift != 0.0 {
                out.iter_mut().zip(&panel.sums).for_each(|(out, sum)| out[k] -= shift * sum);
            }
        }
        let mut factors = Lanes::default();
        factors.iter_mut().zip(columns).for_each(|(factor, &j)| *factor = self.scales[j].factor);
        for row in &mut out[first..] {
            row.iter_mut().zip(&factors).for_each(|(product, factor)| *product *= factor);
        }
    }

    /// A dense matrix's columns are shifted here, and a sparse one's are not.
    fn add_dense_products(
        &self,
        vectors: &[&[f64]],
        rows: Range<usize>,
        columns: &[usize],
        out: &mut [Lanes],
    ) {
        if self.matrix.is_sparse() {
            for (vector, out) in vectors.iter().zip(out) {
                for (&j, out) in columns.iter().zip(out) {
                    let mut sum = 0.0;
                    self.column(j).for_each(|i, a| sum += a * vector[i]);
                    *out += sum;
                }
            }
            return;
        }
        match self.ones.column(0).entries {
            Entries::Double(_) => {
                add_centred_products(vectors, &self.shifted(columns, rows, Entries::doubles), out)
            }
            Entries::Single(_) => {
                add_centred_products(vectors, &self.shifted(columns, rows, Entries::singles), out)
            }
        }
    }

    /// For each vector of the panel, its products with these columns. If the result is known to be
    /// symmetric, only one triangle is computed.
    pub fn some_products(
        &self,
        panel: &Panel,
        columns: &[usize],
        is_symmetric: bool,
    ) -> Vec<Vec<f64>> {
        let mut rows = vec![vec![0.0; columns.len()]; panel.len()];
        let mut products = vec![Lanes::default(); panel.len()];
        let width = if is_symmetric { STRIP } else { LANES };
        for (start, strip) in (0..).step_by(width).zip(columns.chunks(width)) {
            self.products(panel, if is_symmetric { start } else { 0 }, strip, &mut products);
            for (row, lanes) in rows.iter_mut().zip(&products) {
                row[start..][..strip.len()].copy_from_slice(&lanes[..strip.len()]);
            }
        }
        for i in (0..rows.len()).filter(|_| is_symmetric) {
            (0..i).for_each(|k| rows[k][i] = rows[i][k]);
        }
        rows
    }

    /// For each vector of the panel, its products with every column and the intercept.
    pub fn all_products(&self, panel: &Panel) -> Vec<Vec<f64>> {
        self.shared_products(panel, &Vec::from_iter(0..=self.intercept()))
    }

    /// The same with any columns, which the cores share if they are many.
    pub fn shared_products(&self, panel: &Panel, columns: &[usize]) -> Vec<Vec<f64>> {
        let work = self.pass_work(columns.len(), panel.len());
        let parts = in_parts(columns.len(), LANES, work, |part| {
            self.some_products(panel, &columns[part], false)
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

    /// The time of the products of this many columns and vectors, in multiplications.
    pub fn pass_work(&self, columns: usize, vectors: usize) -> usize {
        self.entries_in(columns) * (vectors + READ_COST)
    }

    /// The stored entries of this many typical columns.
    pub fn entries_in(&self, columns: usize) -> usize {
        self.stored_entries().div_ceil(self.intercept().max(1)) * columns
    }

    pub fn is_sparse(&self) -> bool {
        self.matrix.is_sparse()
    }
}
