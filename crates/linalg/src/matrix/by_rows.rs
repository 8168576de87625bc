//! A dense matrix that is stored by rows, and read where it lies.

use std::cell::LazyCell;
use std::ops::Range;
use std::sync::OnceLock;

use super::column_copies::ColumnCopies;
use super::columns::{ColumnEntries, Columns};
use super::estimating::Estimating;
use super::lines::{Chosen, Lines, StoredColumns};
use super::operator::{Centred, ColumnVisitor, Operator, Storage};
use super::packed::PackedColumns;
use super::strided::{DenseArray, GATHER_COST, Strided};
use super::symmetric::SymmetricMatrix;
use crate::buffer::Buffer;
use crate::coarse::CoarseMatrix;
use crate::error::{Result, check_by_norms};
use crate::kernels::{
    BandedCopy, ColumnSizes, Entry, LANES, RowMap, RowSpan, add_centred_columns,
    add_centred_products, as_doubles, count_nonzeros, lower_gram,
};
use crate::threads::split;

/// Columns are read along the rows, and not gathered, if they are at least one in this many.
const COLUMNS_A_READ: usize = 6;
/// With more vectors, the products themselves outweigh the gathering.
const MOST_VECTORS_ALONG_ROWS: usize = 3;
/// Columns are gathered this many rows at a time. The kernel's own bands end there too.
const BAND_ROWS: usize = 1024;

pub(super) struct ByRows<'a, T> {
    array: DenseArray<'a, T>,
    sizes: ColumnSizes,
    banded_copy: OnceLock<Option<BandedCopy>>,
    copies: OnceLock<ColumnCopies<T>>,
    /// All columns, once they have been asked for.
    transposed: OnceLock<Buffer<T>>,
}

impl<'a, T: Entry> ByRows<'a, T> {
    pub fn new(array: DenseArray<'a, T>) -> Result<Self> {
        let entries = array.as_slice().expect("it is stored by rows");
        let sizes = ColumnSizes::of(entries, array.dim(), false);
        check_by_norms(array.view(), &sizes.norms)?;
        let (banded_copy, copies, transposed) = Default::default();
        Ok(Self { array, sizes, banded_copy, copies, transposed })
    }

    fn entries(&self) -> &[T] {
        self.array.as_slice().expect("it is stored by rows")
    }

    fn lines(&self) -> Strided<'_, T> {
        Strided::new(self.entries(), self.array.ncols())
    }

    fn copies(&self) -> &ColumnCopies<T> {
        self.copies.get_or_init(|| ColumnCopies::new(self.array.ncols()))
    }

    fn with_coarse_copy<'s>(&'s self, exact: impl Columns + 's) -> Box<dyn Columns + 's> {
        let round = || CoarseMatrix::of_rows(self.entries(), &self.sizes.peaks);
        Box::new(Estimating { exact, coarse: LazyCell::new(round) })
    }

    /// Gives `work` the columns of a part, each with its shift.
    fn with_gathered(&self, part: &Centred<'_>, work: impl FnOnce(&[(&[T], f64)])) {
        self.copies().gather(self.entries(), part.columns, part.rows.clone(), |columns| {
            let shifts = part.columns.iter().map(|&j| part.shifts[j]);
            work(&Vec::from_iter(columns.into_iter().zip(shifts)));
        });
    }

    /// The span of the rows that holds a part, if that is quicker to read than its columns.
    fn span_of<'s>(&'s self, part: &Centred<'s>) -> Option<RowSpan<'s, T>> {
        let width = self.array.ncols();
        if COLUMNS_A_READ * part.total < width {
            return None;
        }
        let (&first, &last) = part.columns.iter().min().zip(part.columns.iter().max())?;
        let entries = &self.entries()[part.rows.start * width..part.rows.end * width];
        Some(RowSpan { entries, width, first, shifts: &part.shifts[first..=last] })
    }

    /// Ax, reading only the support of x.
    fn apply_on_support(&self, x: &[f64], out: &mut [f64]) {
        let (rows, work) = (self.lines(), out.len() * count_nonzeros(x) * GATHER_COST);
        crate::work::count(work / GATHER_COST);
        split(out.len(), work, out, &mut [], &|range, out, _| {
            out.fill(0.0);
            let mut support = x.iter().copied().enumerate().filter(|&(_, x)| x != 0.0).peekable();
            while support.peek().is_some() {
                let mut batch = [(0, 0.0); 64];
                let count = batch.iter_mut().zip(&mut support).map(|(to, from)| *to = from).count();
                for (row, out) in range.clone().map(|i| rows.line(i)).zip(&mut *out) {
                    *out += batch[..count].iter().map(|&(j, x)| row[j].into() * x).sum::<f64>();
                }
            }
        });
    }
}

impl<T: Entry> Operator for ByRows<'_, T> {
    fn shape(&self) -> (usize, usize) {
        self.array.dim()
    }

    fn apply(&self, x: &[f64], out: &mut [f64]) {
        assert_eq!((out.len(), x.len()), self.shape());
        if count_nonzeros(x) * GATHER_COST < x.len() {
            self.apply_on_support(x, out);
        } else {
            self.lines().dots(Chosen::ALL, x, out);
        }
    }

    fn adjoint(&self, r: &[f64], out: &mut [f64]) {
        assert_eq!((r.len(), out.len()), self.shape());
        self.lines().combine(Chosen::ALL, r, out);
    }

    fn storage(&self) -> Storage {
        Storage::DenseByRows
    }

    fn read_columns(&self, columns: &[usize], rows: Range<usize>, visit: ColumnVisitor<'_>) {
        // What is gathered at once stays a small share of the matrix.
        let (m, n) = self.shape();
        let (width, mut scratch) = ((m * n / 16 / rows.len().max(1)).clamp(1, LANES), Vec::new());
        for (first, strip) in (0..).step_by(width).zip(columns.chunks(width)) {
            self.copies().gather(self.entries(), strip, rows.clone(), |columns| {
                for (place, column) in (first..).zip(columns) {
                    visit(place, ColumnEntries::dense(T::widen_all(column, &mut scratch)));
                }
            });
        }
    }

    fn keep_columns(&self, columns: &[usize]) {
        self.copies().keep(self.entries(), columns);
    }

    fn column<'s>(&'s self, j: usize, scratch: &'s mut [f64]) -> &'s [f64] {
        if let Some(copy) = self.transposed.get() {
            return as_doubles(Strided::new(copy, self.array.nrows()).line(j), scratch);
        }
        scratch.iter_mut().zip(self.array.column(j)).for_each(|(to, &from)| *to = from.into());
        scratch
    }

    fn apply_then_adjoint(&self, x: &[f64], link: RowMap<'_>, r: &mut [f64], out: &mut [f64]) {
        assert_eq!([(r.len(), x.len()), (r.len(), out.len())], [self.shape(); 2]);
        match self.banded_copy.get_or_init(|| BandedCopy::if_it_gains(self.array.view())) {
            Some(copy) => copy.apply_then_adjoint(x, link, r, out),
            None => self.lines().gradient(x, link, r, out),
        }
    }

    fn add_columns(&self, part: &Centred<'_>, weights: &[f64], out: &mut [f64]) {
        if let Some(span) = self.span_of(part) {
            let mut each = vec![0.0; span.shifts.len()];
            part.columns.iter().zip(weights).for_each(|(j, weight)| each[j - span.first] += weight);
            return span.add_scores(&each, out);
        }
        // These are the columns of a model, which will be asked for again.
        self.keep_columns(part.columns);
        self.with_gathered(part, |columns| add_centred_columns(columns, weights, out));
    }

    fn add_products(&self, part: &Centred<'_>, vectors: &[&[f64]], out: &mut [f64], stride: usize) {
        if let Some(span) = self.span_of(part).filter(|_| vectors.len() <= MOST_VECTORS_ALONG_ROWS)
        {
            for (sums, out) in span.products(vectors).iter().zip(out.chunks_mut(stride)) {
                out.iter_mut().zip(part.columns).for_each(|(out, j)| *out += sums[j - span.first]);
            }
            return;
        }
        for (first, columns) in (0..).step_by(LANES).zip(part.columns.chunks(LANES)) {
            for start in (0..part.rows.len()).step_by(BAND_ROWS) {
                let end = part.rows.len().min(start + BAND_ROWS);
                let vectors: Vec<&[f64]> = vectors.iter().map(|it| &it[start..end]).collect();
                let rows = part.rows.start + start..part.rows.start + end;
                self.with_gathered(&Centred { rows, columns, ..*part }, |strip| {
                    add_centred_products(&vectors, strip, &mut out[first..], stride);
                });
            }
        }
    }

    fn columns(&self) -> Option<Box<dyn Columns + '_>> {
        let packed = PackedColumns::new(self.lines(), self.array.nrows(), &self.sizes.norms);
        Some(self.with_coarse_copy(packed))
    }

    fn prepare_columns(&self) -> Option<Box<dyn Columns + '_>> {
        let copy = self.transposed.get_or_init(|| Buffer::transposed(self.entries(), self.shape()));
        let lines = Strided::new(copy, self.array.nrows());
        Some(self.with_coarse_copy(StoredColumns { lines, norms: &self.sizes.norms }))
    }

    fn column_norms(&self) -> Option<Vec<f64>> {
        Some(self.sizes.norms.clone())
    }

    fn gram(&self) -> Option<SymmetricMatrix> {
        let lower = lower_gram(self.entries(), self.shape(), false);
        Some(SymmetricMatrix::from_lower_triangle(lower, self.array.ncols()))
    }
}
