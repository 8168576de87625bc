//! Products with a matrix that is stored line after line.
//!
//! A *line* is a row of a matrix stored by rows, or a column of one stored by columns. Either way
//! one of Ax and Aᵀr is a dot product with each line, and the other is a weighted sum of lines.

use super::columns::Columns;
use crate::kernels::{RowMap, count_nonzeros};
use crate::threads::split;

/// Some lines of a matrix.
#[derive(Clone, Copy)]
pub(super) enum Chosen<'a> {
    /// Consecutive lines, from this one on.
    From(usize),
    List(&'a [usize]),
}

impl Chosen<'_> {
    pub const ALL: Self = Self::From(0);

    #[inline(always)]
    pub fn line(self, position: usize) -> usize {
        match self {
            Self::From(first) => first + position,
            Self::List(lines) => lines[position],
        }
    }

    fn skip(self, count: usize) -> Self {
        match self {
            Self::From(first) => Self::From(first + count),
            Self::List(lines) => Self::List(&lines[count..]),
        }
    }
}

/// A way of storing lines. It supplies loops for one thread, and gets products on all cores.
pub(super) trait Lines: Sync {
    /// The entries of a line, zeros included.
    fn length(&self) -> usize;

    /// What it costs to read this many typical lines, in dense entries.
    fn work(&self, lines: usize) -> usize;

    /// The entries that this many typical lines store.
    fn entries(&self, lines: usize) -> usize {
        lines * self.length()
    }

    /// Adds the product of each chosen line and v to its entry of `out`.
    fn add_dots(&self, chosen: Chosen<'_>, v: &[f64], out: &mut [f64]);

    /// Adds each chosen line, times its weight, to `out`. A line of weight 0 is not read.
    fn add_lines(&self, chosen: Chosen<'_>, weights: &[f64], out: &mut [f64]);

    /// For lines that are rows: writes their entries of r = link(Ax), and adds their share of
    /// Aᵀr to `out` while they are still in cache.
    fn add_gradient(
        &self,
        first_row: usize,
        x: &[f64],
        link: RowMap,
        r: &mut [f64],
        out: &mut [f64],
    );

    /// Overwrites `out` with the product of each chosen line and v.
    fn dots(&self, chosen: Chosen<'_>, v: &[f64], out: &mut [f64]) {
        assert_eq!(v.len(), self.length());
        crate::work::count(self.entries(out.len()));
        split(out.len(), self.work(out.len()), out, &mut [], &|lines, out, _| {
            out.fill(0.0);
            self.add_dots(chosen.skip(lines.start), v, out);
        });
    }

    /// Overwrites `out` with the sum of the chosen lines, each times its weight.
    fn combine(&self, chosen: Chosen<'_>, weights: &[f64], out: &mut [f64]) {
        assert_eq!(out.len(), self.length());
        let used = count_nonzeros(weights);
        crate::work::count(self.entries(used));
        split(weights.len(), self.work(used), &mut [], out, &|lines, _, out| {
            self.add_lines(chosen.skip(lines.start), &weights[lines], out);
        });
    }

    /// For lines that are rows: r = link(Ax) and `out` = Aᵀr, in one read of A.
    fn gradient(&self, x: &[f64], link: RowMap<'_>, r: &mut [f64], out: &mut [f64]) {
        assert_eq!([x.len(), out.len()], [self.length(); 2]);
        crate::work::count(2 * self.entries(r.len()));
        split(r.len(), self.work(r.len()), r, out, &|rows, r, out| {
            self.add_gradient(rows.start, x, link, r, out);
        });
    }
}

/// Screening keeps about this many vectors that are as long as a column.
pub(super) const KEPT_COLUMNS: usize = 9;

/// Whether screening can gain on a matrix whose product costs `work`. Its bookkeeping passes
/// several times over vectors of both lengths, and should take under a tenth of the matrix's
/// memory.
pub(super) fn is_worth_screening((rows, columns): (usize, usize), work: usize) -> bool {
    work >= 32 * (rows + columns) && columns >= 10 * KEPT_COLUMNS
}

/// The columns of a matrix that is stored by columns, read where they lie.
pub(super) struct StoredColumns<'a, L> {
    pub lines: L,
    pub norms: &'a [f64],
}

impl<L: Lines> Columns for StoredColumns<'_, L> {
    fn most(&self) -> usize {
        let columns = self.norms.len();
        let is_worthwhile =
            is_worth_screening((self.lines.length(), columns), self.lines.work(columns));
        if is_worthwhile { columns / 2 } else { 0 }
    }

    fn norms(&self) -> &[f64] {
        self.norms
    }

    fn apply(&mut self, columns: &[usize], weights: &[f64], out: &mut [f64]) {
        assert_eq!(columns.len(), weights.len());
        self.lines.combine(Chosen::List(columns), weights, out);
    }

    fn adjoint(&mut self, columns: &[usize], r: &[f64], out: &mut [f64]) {
        assert_eq!(columns.len(), out.len());
        self.lines.dots(Chosen::List(columns), r, out);
    }
}
