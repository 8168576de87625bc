//! Products with the standardised columns.
//!
//! A *panel* is a few vectors that are multiplied by many columns in one read of those columns.

use std::ops::Range;

use eht_core::internal::{Buffer, Entry, LANES, Lanes, add_centred_products, level};
use fearless_simd::dispatch;
use ndarray::aview1;

use crate::along_rows::{MOST_VECTORS, Stretch, span_of};
use crate::by_rows::Reuse;
use crate::design::{BAND_ROWS, Design, Scale, with_shifted};
use crate::entries::with_entries;
use crate::parallel::in_parts;

/// Reading an entry takes as long as this many multiplications with it.
const READ_COST: usize = 4;
/// A symmetric product is formed in strips of this many columns, which skip most of one triangle.
pub(crate) const STRIP: usize = 8;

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

impl Design<'_> {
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
            let gathered = self.matrix.gather(columns, rows.clone(), Reuse::Likely);
            let parts = self.dense_parts(columns, rows.clone(), &gathered);
            for ((part, Scale { shift, factor, .. }), to) in parts.zip(&mut vectors) {
                with_entries!(part, entries => {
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
            let shift = self.scale(j).shift;
            if shift != 0.0 {
                out.iter_mut().zip(&panel.sums).for_each(|(out, sum)| out[k] -= shift * sum);
            }
        }
        let mut factors = Lanes::default();
        factors.iter_mut().zip(columns).for_each(|(factor, &j)| *factor = self.scale(j).factor);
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
        // Bands keep what is gathered small. They end where the kernel's own do, so no bit changes.
        let height = if self.matrix.is_by_rows() { BAND_ROWS } else { rows.len().max(1) };
        for first in rows.clone().step_by(height) {
            let band = first..rows.end.min(first + height);
            let own = band.start - rows.start..band.end - rows.start;
            let vectors: Vec<&[f64]> = vectors.iter().map(|vector| &vector[own.clone()]).collect();
            with_shifted!(self, columns, band, Reuse::Unlikely, parts => add_centred_products(&vectors, &parts, out));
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
        match self.reads_rows(panel, columns) && !is_symmetric {
            true => self.products_along_rows(panel, columns),
            false => self.products_by_strips(panel, columns, is_symmetric),
        }
    }

    fn reads_rows(&self, panel: &Panel, columns: &[usize]) -> bool {
        panel.len() <= MOST_VECTORS && self.favours_rows(columns)
    }

    fn products_along_rows(&self, panel: &Panel, columns: &[usize]) -> Vec<Vec<f64>> {
        let Storage::Dense(_, rows) = &panel.storage else { unreachable!("the matrix is dense") };
        let (width, vectors) = (self.intercept(), panel.dense_vectors());
        let stretch = span_of(columns, width);
        let (first, shifts) = (stretch.start, &self.shifts_in(stretch));
        let all = with_entries!(self.matrix.whole_rows(rows.clone()), entries => {
            Stretch { entries, width, first, shifts }.products(&vectors)
        });
        let chosen = |(sums, vector): (Vec<f64>, &&[f64])| {
            let product = |j: usize| if j < width { sums[j - first] } else { aview1(vector).sum() };
            columns.iter().map(|&j| product(j) * self.scale(j).factor).collect()
        };
        all.into_iter().zip(&vectors).map(chosen).collect()
    }

    fn products_by_strips(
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
        let reads_rows = self.reads_rows(panel, columns);
        let parts = in_parts(columns.len(), LANES, work, |part| match reads_rows {
            true => self.products_along_rows(panel, &columns[part]),
            false => self.products_by_strips(panel, &columns[part], false),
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
}
