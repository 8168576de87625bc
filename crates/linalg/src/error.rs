//! What every matrix must be.

use ndarray::ArrayView2;

use crate::kernels::Entry;

/// The most rows or columns that BLAS can count.
pub(crate) const MAX_DIMENSION: usize = std::ffi::c_int::MAX as usize;

/// A result whose error is this crate's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// A matrix that cannot be used. Indices count from 0.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// One of its entries is not allowed.
    #[error("the matrix holds {value:?} at [{row}][{column}], but must be {expected}")]
    Entry {
        /// The entry's row.
        row: usize,
        /// The entry's column.
        column: usize,
        /// The entry.
        value: f64,
        /// What the matrix must be.
        expected: &'static str,
    },

    /// Its shape is not allowed.
    #[error("the matrix is {rows}×{columns}, but must be {expected}")]
    Shape {
        /// Its rows.
        rows: usize,
        /// Its columns.
        columns: usize,
        /// What the matrix must be.
        expected: &'static str,
    },
}

pub(crate) fn check_shape((rows, columns): (usize, usize)) -> Result<()> {
    let expected = match (rows.min(columns), rows.max(columns)) {
        (0, _) => "at least 1×1",
        (_, longest) if longest > MAX_DIMENSION => "under 2³¹ each way",
        _ => return Ok(()),
    };
    Err(Error::Shape { rows, columns, expected })
}

pub(crate) fn check_finite<T: Entry>(matrix: ArrayView2<'_, T>) -> Result<()> {
    // This pass is in memory order. The slower one below runs only to find the place.
    if matrix.fold(true, |all, &entry| all & entry.into().is_finite()) {
        return Ok(());
    }
    matrix.indexed_iter().try_for_each(|(place, &value)| check_entry(place, value.into()))
}

/// The same, given the norms of the columns. If those are finite, so is every entry.
pub(crate) fn check_by_norms<T: Entry>(matrix: ArrayView2<'_, T>, norms: &[f64]) -> Result<()> {
    if norms.iter().all(|norm| norm.is_finite()) { Ok(()) } else { check_finite(matrix) }
}

pub(crate) fn check_entry((row, column): (usize, usize), value: f64) -> Result<()> {
    if value.is_finite() {
        return Ok(());
    }
    Err(Error::Entry { row, column, value, expected: "finite" })
}
