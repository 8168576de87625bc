//! What every matrix must be.

use ndarray::ArrayView2;

use super::entry::Entry;
use crate::error::{Error, Result};

/// The most rows or columns that BLAS can count.
const MAX_DIMENSION: usize = std::ffi::c_int::MAX as usize;

pub(super) fn check_shape((rows, columns): (usize, usize)) -> Result<()> {
    let expected = match (rows.min(columns), rows.max(columns)) {
        (0, _) => "at least 1×1",
        (_, longest) if longest > MAX_DIMENSION => "under 2³¹ each way",
        _ => return Ok(()),
    };
    Err(Error::Shape { rows, columns, expected })
}

pub(super) fn check_finite<T: Entry>(matrix: ArrayView2<'_, T>) -> Result<()> {
    // This pass is in memory order. The slower one below runs only to find the place.
    if matrix.fold(true, |all, &entry| all & entry.into().is_finite()) {
        return Ok(());
    }
    matrix.indexed_iter().try_for_each(|(place, &value)| check_entry(place, value.into()))
}

pub(super) fn check_entry((row, column): (usize, usize), value: f64) -> Result<()> {
    if value.is_finite() {
        return Ok(());
    }
    Err(Error::MatrixEntry { row, column, value, expected: "finite" })
}
