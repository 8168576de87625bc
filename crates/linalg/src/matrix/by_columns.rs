//! A dense matrix that is stored by columns.

use std::cell::LazyCell;
use std::ops::Range;
use std::sync::OnceLock;

use ndarray::{ArrayView2, ShapeBuilder};

use super::columns::{ColumnEntries, Columns};
use super::estimating::Estimating;
use super::lines::{Chosen, Lines, StoredColumns};
use super::operator::{Centred, ColumnVisitor, Operator, Storage, in_two_passes};
use super::strided::{DenseArray, GROUP, Strided};
use super::symmetric::SymmetricMatrix;
use crate::buffer::Buffer;
use crate::coarse::CoarseMatrix;
use crate::error::{Result, check_by_norms};
use crate::kernels::{
    BandedCopy, ColumnSizes, Entry, LANES, RowMap, add_centred_columns, add_centred_products,
    as_doubles, count_nonzeros, lower_gram,
};
use crate::threads::split;

/// The least height of a band. Memory delivers shorter runs at well under its full rate.
const LEAST_BAND_ROWS: usize = 512;
/// With more columns, a band of rows is out of cache before its second product.
const MOST_BAND_COLUMNS: usize = 1024;
/// The entries of a band that fits the second-level cache.
const BAND_ENTRIES: usize = 1 << 15;

pub(super) struct ByColumns<'a, T> {
    entries: Entries<'a, T>,
    shape: (usize, usize),
    norms: Vec<f64>,
    banded_copy: OnceLock<Option<BandedCopy>>,
}

enum Entries<'a, T> {
    Given(DenseArray<'a, T>),
    Transposed(Buffer<T>),
}

impl<'a, T: Entry> ByColumns<'a, T> {
    /// Takes an array that is contiguous in either order. One that is stored by rows is copied.
    pub fn new(array: DenseArray<'a, T>) -> Result<Self> {
        let shape = array.dim();
        let entries = match array.as_slice() {
            Some(by_rows) if !array.t().is_standard_layout() => {
                Entries::Transposed(Buffer::transposed(by_rows, shape))
            }
            _ => Entries::Given(array),
        };
        let mut matrix = Self { entries, shape, norms: Vec::new(), banded_copy: OnceLock::new() };
        matrix.norms = ColumnSizes::of(matrix.entries(), shape, true).norms;
        check_by_norms(matrix.view(), &matrix.norms)?;
        Ok(matrix)
    }

    fn entries(&self) -> &[T] {
        match &self.entries {
            Entries::Given(array) => array.as_slice_memory_order().expect("it is contiguous"),
            Entries::Transposed(copy) => copy,
        }
    }

    fn view(&self) -> ArrayView2<'_, T> {
        ArrayView2::from_shape(self.shape.f(), self.entries()).expect("the entries fill the shape")
    }

    fn lines(&self) -> Strided<'_, T> {
        Strided::new(self.entries(), self.shape.0)
    }

    fn centred_columns(&self, part: &Centred<'_>) -> Vec<(&[T], f64)> {
        let band = self.lines().part(part.rows.clone());
        part.columns.iter().map(|&j| (band.line(j), part.shifts[j])).collect()
    }

    /// Both products on one band of rows at a time, so that A comes from memory once.
    fn gradient_by_bands(&self, x: &[f64], link: RowMap<'_>, r: &mut [f64], out: &mut [f64]) {
        let ((m, n), columns) = (self.shape, self.lines());
        let height = LEAST_BAND_ROWS.max(BAND_ENTRIES / n);
        crate::work::count(m * (count_nonzeros(x) + n));
        split(m, m * n, r, out, &|rows, r, out| {
            r.fill(0.0);
            for (first, r) in rows.step_by(height).zip(r.chunks_mut(height)) {
                let band = columns.part(first..first + r.len());
                band.add_lines(Chosen::ALL, x, r);
                link(first, r);
                // Backwards, because the columns that were read last are still in cache.
                for (number, out) in out.chunks_mut(GROUP).enumerate().rev() {
                    band.add_dots(Chosen::From(number * GROUP), r, out);
                }
            }
        });
    }
}

impl<T: Entry> Operator for ByColumns<'_, T> {
    fn shape(&self) -> (usize, usize) {
        self.shape
    }

    fn apply(&self, x: &[f64], out: &mut [f64]) {
        assert_eq!((out.len(), x.len()), self.shape);
        self.lines().combine(Chosen::ALL, x, out);
    }

    fn adjoint(&self, r: &[f64], out: &mut [f64]) {
        assert_eq!((r.len(), out.len()), self.shape);
        self.lines().dots(Chosen::ALL, r, out);
    }

    fn storage(&self) -> Storage {
        Storage::DenseByColumns
    }

    fn read_columns(&self, columns: &[usize], rows: Range<usize>, visit: ColumnVisitor<'_>) {
        let (band, mut scratch) = (self.lines().part(rows), Vec::new());
        for (place, &j) in columns.iter().enumerate() {
            visit(place, ColumnEntries::dense(T::widen_all(band.line(j), &mut scratch)));
        }
    }

    fn column<'s>(&'s self, j: usize, scratch: &'s mut [f64]) -> &'s [f64] {
        as_doubles(self.lines().line(j), scratch)
    }

    fn apply_then_adjoint(&self, x: &[f64], link: RowMap<'_>, r: &mut [f64], out: &mut [f64]) {
        assert_eq!([(r.len(), x.len()), (r.len(), out.len())], [self.shape; 2]);
        if let Some(copy) = self.banded_copy.get_or_init(|| BandedCopy::if_it_gains(self.view())) {
            copy.apply_then_adjoint(x, link, r, out);
        } else if x.len() <= MOST_BAND_COLUMNS && 4 * count_nonzeros(x) > x.len() {
            self.gradient_by_bands(x, link, r, out);
        } else {
            in_two_passes(self, x, link, r, out);
        }
    }

    fn add_columns(&self, part: &Centred<'_>, weights: &[f64], out: &mut [f64]) {
        add_centred_columns(&self.centred_columns(part), weights, out);
    }

    fn add_products(&self, part: &Centred<'_>, vectors: &[&[f64]], out: &mut [f64], stride: usize) {
        for (first, columns) in (0..).step_by(LANES).zip(part.columns.chunks(LANES)) {
            let strip =
                self.centred_columns(&Centred { columns, rows: part.rows.clone(), ..*part });
            add_centred_products(vectors, &strip, &mut out[first..], stride);
        }
    }

    fn columns(&self) -> Option<Box<dyn Columns + '_>> {
        let lines = self.lines();
        let round = move || {
            CoarseMatrix::of_columns(self.shape, |columns, rounder| {
                columns.for_each(|j| rounder.push(lines.line(j), 0.0));
            })
        };
        let exact = StoredColumns { lines, norms: &self.norms };
        Some(Box::new(Estimating { exact, coarse: LazyCell::new(round) }))
    }

    fn gram(&self) -> Option<SymmetricMatrix> {
        let lower = lower_gram(self.entries(), self.shape, true);
        Some(SymmetricMatrix::from_lower_triangle(lower, self.shape.1))
    }
}
