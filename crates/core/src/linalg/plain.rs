//! The obvious products, which the tuned ones are held to.

use ndarray::linalg::general_mat_vec_mul;
use ndarray::{ArrayView2, aview_mut1, aview1};

use super::Operator;
use super::check::{check_finite, check_shape};
use crate::error::{Error, Result};

/// A dense matrix with no tuning: each product is one BLAS gemv, so a gradient is two.
///
/// It is the reference for tests and benchmarks, and is made by `try_into()` from an ndarray view.
/// To solve quickly, give a loss the array itself.
#[derive(Clone, Copy, Debug)]
pub struct PlainMatrix<'a>(ArrayView2<'a, f64>);

impl<'a> TryFrom<ArrayView2<'a, f64>> for PlainMatrix<'a> {
    type Error = Error;

    fn try_from(matrix: ArrayView2<'a, f64>) -> Result<Self> {
        check_shape(matrix.dim())?;
        // This pass is in memory order. The one that finds the place is not.
        if !matrix.fold(true, |all, entry| all & entry.is_finite()) {
            check_finite(matrix)?;
        }
        Ok(Self(matrix))
    }
}

impl Operator for PlainMatrix<'_> {
    fn shape(&self) -> (usize, usize) {
        self.0.dim()
    }

    fn apply(&self, x: &[f64], out: &mut [f64]) {
        gemv(self.0, x, out);
    }

    fn adjoint(&self, r: &[f64], out: &mut [f64]) {
        gemv(self.0.t(), r, out);
    }
}

fn gemv(matrix: ArrayView2<'_, f64>, x: &[f64], out: &mut [f64]) {
    // Some OpenBLAS releases clear the output by multiplying it by 0, which keeps a NaN.
    out.fill(0.0);
    general_mat_vec_mul(1.0, &matrix, &aview1(x), 1.0, &mut aview_mut1(out));
}
