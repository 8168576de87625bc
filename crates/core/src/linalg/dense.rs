//! An ndarray matrix as an operator: which loop each product takes, in each memory order.
//!
//! A gradient is Aᵀ·link(Ax). Both products are taken on one block of rows while it is in cache, so
//! that A comes from memory once and not twice.

use std::cell::LazyCell;
use std::sync::OnceLock;

use ndarray::{Array2, ArrayView2, Axis, CowArray, Ix2};

use super::buffer::Buffer;
use super::check::{check_finite, check_shape};
use super::coarse::CoarseMatrix;
use super::columns::Columns;
use super::dense_columns::DenseColumns;
use super::entry::{Entry, as_doubles};
use super::extent::Extents;
use super::gram::lower_gram;
use super::lines::{Chosen, Lines, RowMap, StoredColumns};
use super::narrow::NarrowCopy;
use super::operator::{IntoOperator, Operator, in_two_passes};
use super::packed::PackedColumns;
use super::split::split;
use super::strided::{GATHER_COST, GROUP, Strided};
use super::symmetric::SymmetricMatrix;
use super::vector::count_nonzeros;
use crate::checks::all_finite;
use crate::error::Result;

/// The least height of a band. Memory delivers shorter runs at well under its full rate.
const LEAST_BAND_ROWS: usize = 512;
/// With more columns, a band of rows is out of cache before its second product.
const MOST_BAND_COLUMNS: usize = 1024;
/// The entries of a band that fits the second-level cache.
const BAND_ENTRIES: usize = 1 << 15;

/// A finite matrix that is contiguous by rows or by columns.
pub(super) struct Dense<'a, T> {
    matrix: CowArray<'a, T, Ix2>,
    by_columns: bool,
    extents: Extents,
    narrow_copy: Option<NarrowCopy>,
    /// For a matrix stored by rows: its columns, once they have been asked for.
    column_copy: OnceLock<Buffer<T>>,
}

impl<'a, T: Entry> Dense<'a, T> {
    pub fn new(matrix: CowArray<'a, T, Ix2>) -> Result<Self> {
        check_shape(matrix.dim())?;
        let by_columns = matrix.t().is_standard_layout();
        let contiguous = by_columns || matrix.is_standard_layout();
        let matrix =
            if contiguous { matrix } else { matrix.as_standard_layout().into_owned().into() };
        let entries = matrix.as_slice_memory_order().expect("it was made contiguous");
        // One read gives the norms, and shows whether any entry can be NaN or infinite.
        let extents = Extents::of(entries, matrix.dim(), by_columns);
        if !all_finite(&extents.norms) {
            check_finite(matrix.view())?;
        }
        let narrow_copy = NarrowCopy::if_it_gains(matrix.view());
        Ok(Self { matrix, by_columns, extents, narrow_copy, column_copy: OnceLock::new() })
    }

    fn entries(&self) -> &[T] {
        self.matrix.as_slice_memory_order().expect("the constructor made it contiguous")
    }

    fn lines(&self) -> Strided<'_, T> {
        let (m, n) = self.shape();
        Strided::new(self.entries(), if self.by_columns { m } else { n })
    }

    fn with_coarse_copy<'s>(&'s self, exact: impl Columns + 's) -> Box<dyn Columns + 's> {
        let round = || match self.by_columns {
            true => CoarseMatrix::of_columns(self.matrix.dim(), |columns, rounder| {
                let all = self.entries().chunks(self.matrix.nrows());
                all.skip(columns.start).take(columns.len()).for_each(|it| rounder.push(it, 0.0));
            }),
            false => CoarseMatrix::of_rows(self.entries(), &self.extents.peaks),
        };
        Box::new(DenseColumns { exact, coarse: LazyCell::new(round) })
    }

    /// Ax for a matrix stored by rows, reading only the support of x.
    fn gather(&self, x: &[f64], out: &mut [f64]) {
        let (rows, work) = (self.lines(), out.len() * count_nonzeros(x) * GATHER_COST);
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

    /// Both products for a matrix stored by columns, on one band of rows at a time.
    fn sweep_bands(&self, x: &[f64], link: RowMap<'_>, r: &mut [f64], out: &mut [f64]) {
        let ((m, n), columns) = (self.shape(), self.lines());
        let height = LEAST_BAND_ROWS.max(BAND_ENTRIES / n);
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

/// Column j where it lies, or a copy in `scratch` if its entries are not next to each other.
pub(super) fn contiguous_column<'s, T: Entry>(
    matrix: ArrayView2<'s, T>,
    j: usize,
    scratch: &'s mut [f64],
) -> &'s [f64] {
    let column = matrix.index_axis_move(Axis(1), j);
    if let Some(entries) = column.to_slice() {
        return as_doubles(entries, scratch);
    }
    scratch.iter_mut().zip(column).for_each(|(to, &from)| *to = from.into());
    scratch
}

impl<T: Entry> Operator for Dense<'_, T> {
    fn shape(&self) -> (usize, usize) {
        self.matrix.dim()
    }

    fn apply(&self, x: &[f64], out: &mut [f64]) {
        assert_eq!((out.len(), x.len()), self.shape());
        if self.by_columns {
            self.lines().combine(Chosen::ALL, x, out);
        } else if count_nonzeros(x) * GATHER_COST < x.len() {
            self.gather(x, out);
        } else {
            self.lines().dots(Chosen::ALL, x, out);
        }
    }

    fn adjoint(&self, r: &[f64], out: &mut [f64]) {
        assert_eq!((r.len(), out.len()), self.shape());
        if self.by_columns {
            self.lines().dots(Chosen::ALL, r, out);
        } else {
            self.lines().combine(Chosen::ALL, r, out);
        }
    }

    fn apply_then_adjoint(&self, x: &[f64], link: RowMap<'_>, r: &mut [f64], out: &mut [f64]) {
        assert_eq!([(r.len(), x.len()), (r.len(), out.len())], [self.shape(); 2]);
        if let Some(copy) = &self.narrow_copy {
            copy.sweep(x, link, r, out);
        } else if !self.by_columns {
            self.lines().sweep(x, link, r, out);
        } else if x.len() <= MOST_BAND_COLUMNS && 4 * count_nonzeros(x) > x.len() {
            self.sweep_bands(x, link, r, out);
        } else {
            in_two_passes(self, x, link, r, out);
        }
    }

    fn column_norms(&self) -> Option<Vec<f64>> {
        Some(self.extents.norms.clone())
    }

    fn columns(&self) -> Option<Box<dyn Columns + '_>> {
        let (lines, norms) = (self.lines(), &self.extents.norms[..]);
        Some(if self.by_columns {
            self.with_coarse_copy(StoredColumns { lines, norms })
        } else {
            self.with_coarse_copy(PackedColumns::new(lines, self.matrix.nrows(), norms))
        })
    }

    fn column<'s>(&'s self, j: usize, scratch: &'s mut [f64]) -> &'s [f64] {
        match self.column_copy.get() {
            Some(copy) => as_doubles(Strided::new(copy, self.matrix.nrows()).line(j), scratch),
            None => contiguous_column(self.matrix.view(), j, scratch),
        }
    }

    fn prepare_columns(&self) -> Option<Box<dyn Columns + '_>> {
        if self.by_columns {
            return None;
        }
        let copy =
            self.column_copy.get_or_init(|| Buffer::transposed(self.entries(), self.shape()));
        let lines = Strided::new(copy, self.matrix.nrows());
        Some(self.with_coarse_copy(StoredColumns { lines, norms: &self.extents.norms }))
    }

    fn gram(&self) -> Option<SymmetricMatrix> {
        let lower = lower_gram(self.entries(), self.shape(), self.by_columns);
        Some(SymmetricMatrix::from_lower_triangle(lower, self.matrix.ncols()))
    }
}

macro_rules! dense_operator_from {
    ($($source:ty),*) => {$(
        impl<'a> IntoOperator<'a> for $source {
            fn into_operator(self) -> Result<Box<dyn Operator + 'a>> {
                Ok(Box::new(Dense::<f64>::new(self.into())?))
            }
        }
    )*};
}

dense_operator_from!(Array2<f64>, &'a Array2<f64>, ArrayView2<'a, f64>);
