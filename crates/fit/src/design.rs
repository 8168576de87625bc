//! The standardised columns, which are never stored, and their products.
//!
//! > zⱼ = (aⱼ − shiftⱼ)/spreadⱼ
//!
//! A *panel* is a few vectors that are multiplied by many columns in one read of those columns.

use std::ops::Range;

use eht_core::internal::{LANES, Lanes, add_centred, add_centred_products, weighted_square};

use crate::matrix::{Column, Matrix};
use crate::parallel::in_parts;
use crate::scaling::Moments;

const BAND_ROWS: usize = 1024;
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
    ones: Vec<f64>,
    scales: Vec<Scale>,
}

/// Vectors with an entry for each row, to multiply many columns by.
pub(crate) struct Panel {
    storage: Storage,
    sums: Vec<f64>,
}

enum Storage {
    /// The vectors' entries in some of the rows.
    Dense(Vec<Vec<f64>>, Range<usize>),
    /// For each row, the vectors that are not 0 there.
    ByRows { starts: Vec<usize>, entries: Vec<(usize, f64)> },
}

impl Panel {
    pub fn len(&self) -> usize {
        self.sums.len()
    }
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
        Self { matrix, ones: vec![1.0; matrix.rows], scales }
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

    fn column(&self, j: usize) -> Column<'_> {
        if j == self.intercept() {
            Column { entries: &self.ones, rows: None }
        } else {
            self.matrix.column(j)
        }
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
        (next..self.ones.len()).for_each(|gap| visit(gap, -shift * factor));
    }

    /// The sum of these columns, each times its coefficient.
    pub fn scores(&self, columns: &[usize], x: &[f64]) -> Vec<f64> {
        let mut scores = vec![0.0; self.ones.len()];
        for rows in self.bands() {
            for (&j, &x) in columns.iter().zip(x).filter(|(_, x)| **x != 0.0) {
                let (Scale { shift, factor, .. }, column) = (self.scales[j], self.column(j));
                if column.rows.is_some() {
                    self.for_each_scaled(j, |i, z| scores[i] += x * z);
                } else {
                    let entries = &column.entries[rows.clone()];
                    add_centred(&mut scores[rows.clone()], x * factor, entries, shift);
                }
            }
        }
        scores
    }

    /// Some rows of zⱼ.
    pub fn read(&self, j: usize, rows: Range<usize>) -> Vec<f64> {
        let (Scale { shift, factor, .. }, column) = (self.scales[j], self.column(j));
        let Some(stored) = column.rows else {
            return column.entries[rows].iter().map(|a| (a - shift) * factor).collect();
        };
        let mut part = vec![-shift * factor; rows.len()];
        let [first, end] =
            [rows.start, rows.end].map(|i| stored.partition_point(|&it| (it as usize) < i));
        for (&i, a) in stored[first..end].iter().zip(&column.entries[first..]) {
            part[i as usize - rows.start] = (a - shift) * factor;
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
            return weighted_square(column.entries, shift, factor, weights);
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
    pub fn panel_of(&self, vectors: Vec<Vec<f64>>) -> Panel {
        let rows = self.ones.len();
        if !self.matrix.is_sparse() {
            return Panel {
                sums: vec![0.0; vectors.len()],
                storage: Storage::Dense(vectors, 0..rows),
            };
        }
        let sums = vectors.iter().map(|it| it.iter().sum()).collect();
        let row = |i: usize| vectors.iter().map(move |vector| vector[i]).enumerate();
        let starts = (0..=rows).map(|i| i * vectors.len()).collect();
        Panel {
            storage: Storage::ByRows { starts, entries: (0..rows).flat_map(row).collect() },
            sums,
        }
    }

    /// Rows in which a panel stays in cache. A sparse panel is small, and has all rows.
    pub fn bands(&self) -> Vec<Range<usize>> {
        let rows = self.ones.len();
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
            let weighted = |&j: &usize| {
                let Scale { shift, factor, .. } = self.scales[j];
                let entries =
                    self.column(j).entries[rows.clone()].iter().zip(&weights[rows.clone()]);
                entries.map(|(a, w)| w * ((a - shift) * factor)).collect()
            };
            let vectors =
                columns.iter().map(weighted).chain(last.map(|it| it[rows.clone()].to_vec()));
            let vectors: Vec<_> = vectors.collect();
            let sums = vec![0.0; vectors.len()];
            return Panel { storage: Storage::Dense(vectors, rows), sums };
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
            Storage::Dense(vectors, rows) => {
                let shifted =
                    |&j: &usize| (&self.column(j).entries[rows.clone()], self.scales[j].shift);
                let columns: Vec<_> = columns.iter().map(shifted).collect();
                add_centred_products(&vectors[first..], &columns, &mut out[first..]);
            }
            Storage::ByRows { starts, entries } => {
                for (k, &j) in columns.iter().enumerate() {
                    self.column(j).for_each(|i, a| {
                        for &(vector, value) in &entries[starts[i]..starts[i + 1]] {
                            out[vector][k] += a * value;
                        }
                    });
                    let shift = self.scales[j].shift;
                    if shift != 0.0 {
                        for (out, sum) in out.iter_mut().zip(&panel.sums) {
                            out[k] -= shift * sum;
                        }
                    }
                }
            }
        }
        let mut factors = Lanes::default();
        factors.iter_mut().zip(columns).for_each(|(factor, &j)| *factor = self.scales[j].factor);
        for row in &mut out[first..] {
            row.iter_mut().zip(&factors).for_each(|(product, factor)| *product *= factor);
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
        let count = self.intercept() + 1;
        let parts = in_parts(count, LANES, self.stored_entries() * panel.len(), |part| {
            let mut rows: Vec<_> =
                (0..panel.len()).map(|_| Vec::with_capacity(part.len())).collect();
            let mut products = vec![[0.0; LANES]; panel.len()];
            for first in part.clone().step_by(LANES) {
                let columns = &std::array::from_fn::<_, LANES, _>(|k| first + k)
                    [..LANES.min(part.end - first)];
                self.products(panel, 0, columns, &mut products);
                rows.iter_mut()
                    .zip(&products)
                    .for_each(|(row, it)| row.extend(&it[..columns.len()]));
            }
            rows
        });
        let join = |mut rows: Vec<Vec<f64>>, part: Vec<Vec<f64>>| {
            for (row, rest) in rows.iter_mut().zip(part) {
                row.reserve_exact(count - row.len());
                row.extend::<Vec<f64>>(rest);
            }
            rows
        };
        parts.into_iter().reduce(join).unwrap_or_default()
    }
}
