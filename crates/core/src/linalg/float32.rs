//! A dense matrix in single precision.

use ndarray::{Array2, ArrayView2};

use super::dense::Dense;
use super::operator::{IntoOperator, Operator};
use crate::error::Result;

/// An ndarray array or view of `f32`, which a loss or a fit takes without converting it.
///
/// All sums are taken in `f64`, so the results are those of the same numbers in `f64`, to rounding.
/// The matrix takes half the memory, and a large one is read in about half the time.
///
/// ```
/// use eht_core::{Float32, IntoOperator};
///
/// let a = ndarray::array![[1e8_f32, 1.0]];
/// let mut product = [0.0];
/// Float32::new(&a).into_operator()?.apply(&[1.0, 1.0], &mut product);
/// assert_eq!(product, [100_000_001.0]);
/// # Ok::<(), eht_core::Error>(())
/// ```
// If arrays of `f32` were taken bare, a call on `Array2::eye(n)` could no longer infer its `f64`.
#[derive(Clone, Debug)]
pub enum Float32<'a> {
    /// An array that is handed over.
    Owned(Array2<f32>),
    /// One that stays with the caller.
    Borrowed(ArrayView2<'a, f32>),
}

impl<'a> Float32<'a> {
    /// Borrows an array, or takes a view.
    pub fn new(matrix: impl Into<ArrayView2<'a, f32>>) -> Self {
        Self::Borrowed(matrix.into())
    }
}

impl<'a> IntoOperator<'a> for Float32<'a> {
    fn into_operator(self) -> Result<Box<dyn Operator + 'a>> {
        let matrix = match self {
            Self::Owned(array) => array.into(),
            Self::Borrowed(view) => view.into(),
        };
        Ok(Box::new(Dense::new(matrix)?))
    }
}
