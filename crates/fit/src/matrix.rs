//! The data's matrix, stored by columns.

use std::borrow::Cow;
use std::sync::Arc;

use ndarray::{Array2, ArrayView2, Axis, ShapeBuilder};
use sprs::{CsMatI, CsMatViewI, SpIndex};

use crate::error::{Result, ensure};

/// Sums of squares of larger numbers can overflow.
pub(crate) const LARGEST_ENTRY: f64 = 1e150;
/// A matrix is transposed in squares of this side, which stay in cache.
const SQUARE: usize = 64;

/// A row for each observation, and a column for each candidate.
///
/// Made by `into()` from an array or view of ndarray 0.17, or a matrix or view of sprs 0.11. An
/// array that is stored by columns is used where it lies, and any other is copied once. A sparse
/// matrix stays sparse; it is copied unless it is owned and compressed by columns.
#[derive(Clone)]
pub struct Matrix<'a> {
    pub(crate) rows: usize,
    pub(crate) columns: usize,
    /// Clones share the entries.
    entries: Arc<Cow<'a, [f64]>>,
    sparsity: Option<Arc<Sparsity>>,
}

struct Sparsity {
    starts: Vec<usize>,
    rows: Vec<u32>,
}

/// The stored entries of one column.
#[derive(Clone, Copy)]
pub(crate) struct Column<'a> {
    pub entries: &'a [f64],
    /// Their rows, unless they fill every row.
    pub rows: Option<&'a [u32]>,
}

impl Column<'_> {
    #[inline(always)]
    pub fn for_each(self, mut visit: impl FnMut(usize, f64)) {
        match self.rows {
            None => self.entries.iter().enumerate().for_each(|(i, &a)| visit(i, a)),
            Some(rows) => rows.iter().zip(self.entries).for_each(|(&i, &a)| visit(i as usize, a)),
        }
    }

    pub fn at(self, row: usize) -> f64 {
        let place = self.rows.map_or(Ok(row), |rows| rows.binary_search(&(row as u32)));
        place.map_or(0.0, |place| self.entries[place])
    }
}

impl Matrix<'_> {
    pub(crate) fn is_sparse(&self) -> bool {
        self.sparsity.is_some()
    }

    pub(crate) fn stored_entries(&self) -> usize {
        self.entries.len()
    }

    #[inline(always)]
    pub(crate) fn column(&self, j: usize) -> Column<'_> {
        match self.sparsity.as_deref() {
            None => Column { entries: &self.entries[j * self.rows..][..self.rows], rows: None },
            Some(Sparsity { starts, rows }) => {
                let range = starts[j]..starts[j + 1];
                Column { entries: &self.entries[range.clone()], rows: Some(&rows[range]) }
            }
        }
    }

    /// Overwrites an entry that is stored. The first change copies entries that are shared.
    pub(crate) fn set(&mut self, row: usize, j: usize, value: f64) {
        let place = match self.sparsity.as_deref() {
            None => Some(j * self.rows + row),
            Some(Sparsity { starts, rows }) => {
                let found = rows[starts[j]..starts[j + 1]].binary_search(&(row as u32));
                found.ok().map(|place| starts[j] + place)
            }
        };
        if let Some(place) = place {
            Arc::make_mut(&mut self.entries).to_mut()[place] = value;
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        let Self { rows, columns, .. } = *self;
        let is_small = u32::try_from(rows.max(columns)).is_ok();
        ensure!(is_small, "the matrix is {rows}×{columns}, but must be under 2³² each way");
        let is_allowed = |entry: &f64| entry.abs() <= LARGEST_ENTRY;
        for (j, column) in (0..columns).map(|j| (j, self.column(j))) {
            // With no early exit, this vectorises.
            if column.entries.iter().fold(true, |all, entry| all & is_allowed(entry)) {
                continue;
            }
            for (i, entry) in (0..rows).map(|i| (i, column.at(i))) {
                ensure!(
                    is_allowed(&entry),
                    "the matrix holds {entry:?} at [{i}][{j}], but must be finite and within ±{LARGEST_ENTRY:e}"
                );
            }
        }
        Ok(())
    }
}

impl<'a> From<ArrayView2<'a, f64>> for Matrix<'a> {
    fn from(view: ArrayView2<'a, f64>) -> Self {
        let (rows, columns) = view.dim();
        let in_place = view.reversed_axes().to_slice();
        let entries = in_place.map_or_else(|| by_columns(view).into(), Cow::Borrowed);
        Self { rows, columns, entries: Arc::new(entries), sparsity: None }
    }
}

impl<'a> From<&'a Array2<f64>> for Matrix<'a> {
    fn from(array: &'a Array2<f64>) -> Self {
        array.view().into()
    }
}

impl From<Array2<f64>> for Matrix<'_> {
    fn from(array: Array2<f64>) -> Self {
        let (rows, columns) = array.dim();
        let entries = if array.t().is_standard_layout() {
            let (mut entries, offset) = array.into_raw_vec_and_offset();
            entries.drain(..offset.unwrap_or(0));
            entries.truncate(rows * columns);
            entries
        } else {
            by_columns(array.view())
        };
        Self { rows, columns, entries: Arc::new(entries.into()), sparsity: None }
    }
}

fn by_columns(view: ArrayView2<'_, f64>) -> Vec<f64> {
    let mut copy = Array2::zeros(view.dim().f());
    let strips = copy.axis_chunks_iter_mut(Axis(1), SQUARE);
    for (mut to, from) in strips.zip(view.axis_chunks_iter(Axis(1), SQUARE)) {
        let squares = to.axis_chunks_iter_mut(Axis(0), SQUARE);
        squares.zip(from.axis_chunks_iter(Axis(0), SQUARE)).for_each(|(mut to, it)| to.assign(&it));
    }
    copy.into_raw_vec_and_offset().0
}

impl<I: SpIndex, P: SpIndex> From<CsMatI<f64, I, P>> for Matrix<'_> {
    fn from(matrix: CsMatI<f64, I, P>) -> Self {
        let (rows, columns) = matrix.shape();
        let (starts, indices, entries) = matrix.into_csc().into_raw_storage();
        let first = starts[0].index();
        let sparsity = Sparsity {
            starts: starts.into_iter().map(|start| start.index() - first).collect(),
            // `check` refuses a matrix with more rows than this can count.
            rows: indices.into_iter().map(|i| i.index() as u32).collect(),
        };
        Self {
            rows,
            columns,
            entries: Arc::new(entries.into()),
            sparsity: Some(Arc::new(sparsity)),
        }
    }
}

impl<I: SpIndex, P: SpIndex> From<CsMatViewI<'_, f64, I, P>> for Matrix<'_> {
    fn from(view: CsMatViewI<'_, f64, I, P>) -> Self {
        view.to_csc().into()
    }
}

impl<I: SpIndex, P: SpIndex> From<&CsMatI<f64, I, P>> for Matrix<'_> {
    fn from(matrix: &CsMatI<f64, I, P>) -> Self {
        matrix.view().into()
    }
}
