//! Matrix products, through BLAS and into the caller's buffers.

mod blas;
mod dense;
mod symmetric;

pub(crate) use blas::dot;
pub use symmetric::SymmetricMatrix;

use crate::error::Result;

/// A linear map A, known by its products. They may panic on a slice of the wrong length.
pub trait Operator: Sync {
    /// Its rows m and columns n.
    fn shape(&self) -> (usize, usize);

    /// Overwrites `out`, of length m, with Ax.
    fn apply(&self, x: &[f64], out: &mut [f64]);

    /// Overwrites `out`, of length n, with Aᵀr.
    fn adjoint(&self, r: &[f64], out: &mut [f64]);

    /// AᵀA, if this operator has a quick way to form it.
    fn gram(&self) -> Option<SymmetricMatrix> {
        None
    }
}

/// What a loss takes as its matrix: an [`Operator`], or an ndarray array or view.
///
/// An array in row-major or column-major order is used where it lies. Any other is copied.
pub trait IntoOperator<'a> {
    /// The operator. An array must have entries, all finite.
    fn into_operator(self) -> Result<Box<dyn Operator + 'a>>;
}

impl<'a, A: Operator + 'a> IntoOperator<'a> for A {
    fn into_operator(self) -> Result<Box<dyn Operator + 'a>> {
        Ok(Box::new(self))
    }
}
