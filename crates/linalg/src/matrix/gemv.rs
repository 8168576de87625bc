//! The products Ax and Aᵀr, each as one call of BLAS's gemv.

use ndarray::linalg::general_mat_vec_mul;
use ndarray::{Array1, ArrayView2, CowArray, Ix2, aview_mut1, aview1};

use super::operator::{Operator, Storage};
use crate::error::{Result, check_finite, check_shape};

/// A dense matrix whose every product is one BLAS gemv, so that a gradient is two.
///
/// A loss on it forms no Gram matrix and is not screened. That makes it the plain baseline for
/// the tuned products, which a loss uses when it is given the array itself.
///
/// ```
/// use eht_linalg::{BlasMatrix, Operator};
///
/// let a = ndarray::array![[1.0, 2.0], [3.0, 4.0]];
/// let mut product = [0.0; 2];
/// BlasMatrix::new(a.view())?.apply(&[1.0, 1.0], &mut product);
/// assert_eq!(product, [3.0, 7.0]);
/// # Ok::<(), eht_linalg::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct BlasMatrix<'a>(CowArray<'a, f64, Ix2>);

impl<'a> BlasMatrix<'a> {
    /// Takes an ndarray array or view, which must have finite entries.
    pub fn new(matrix: impl Into<CowArray<'a, f64, Ix2>>) -> Result<Self> {
        let matrix = matrix.into();
        check_shape(matrix.dim())?;
        check_finite(matrix.view())?;
        Ok(Self(matrix))
    }
}

impl Operator for BlasMatrix<'_> {
    fn column_norms(&self) -> Option<Vec<f64>> {
        let zeros = Array1::zeros(self.0.ncols());
        let squares = self.0.outer_iter().fold(zeros, |sums, row| sums + row.pow2());
        Some(squares.sqrt().to_vec())
    }

    fn shape(&self) -> (usize, usize) {
        self.0.dim()
    }

    fn storage(&self) -> Storage {
        Storage::DenseByColumns
    }

    fn apply(&self, x: &[f64], out: &mut [f64]) {
        gemv(self.0.view(), x, out);
    }

    fn adjoint(&self, r: &[f64], out: &mut [f64]) {
        gemv(self.0.t(), r, out);
    }

    fn column<'s>(&'s self, j: usize, scratch: &'s mut [f64]) -> &'s [f64] {
        let column = self.0.column(j);
        column.to_slice().unwrap_or_else(|| {
            aview_mut1(scratch).assign(&column);
            scratch
        })
    }
}

fn gemv(matrix: ArrayView2<'_, f64>, x: &[f64], out: &mut [f64]) {
    crate::work::count(matrix.len());
    // Some OpenBLAS releases clear the output by multiplying it by 0, which keeps a NaN.
    out.fill(0.0);
    general_mat_vec_mul(1.0, &matrix, &aview1(x), 1.0, &mut aview_mut1(out));
}
