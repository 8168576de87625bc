//! An ndarray matrix as an operator.

use ndarray::linalg::general_mat_vec_mul;
use ndarray::{Array2, ArrayView2, CowArray, Ix2, aview_mut1, aview1};

use super::{IntoOperator, Operator, SymmetricMatrix, blas};
use crate::error::{Error, Result, all_finite};

/// A finite matrix that is contiguous by rows or by columns, so that ndarray stays on BLAS.
struct Dense<'a>(CowArray<'a, f64, Ix2>);

impl<'a> Dense<'a> {
    fn new(matrix: CowArray<'a, f64, Ix2>) -> Result<Self> {
        check_shape(matrix.dim())?;
        let contiguous = matrix.is_standard_layout() || matrix.t().is_standard_layout();
        let dense =
            Self(if contiguous { matrix } else { matrix.as_standard_layout().into_owned().into() });
        if !all_finite(dense.entries()) {
            check_finite(dense.0.view())?;
        }
        Ok(dense)
    }

    fn entries(&self) -> &[f64] {
        self.0.as_slice_memory_order().expect("the constructor made it contiguous")
    }

    fn by_columns(&self) -> bool {
        self.0.t().is_standard_layout()
    }
}

impl Operator for Dense<'_> {
    fn shape(&self) -> (usize, usize) {
        self.0.dim()
    }

    fn apply(&self, x: &[f64], out: &mut [f64]) {
        if !(self.by_columns() && blas::combine_few_columns(self.entries(), x, out)) {
            gemv(self.0.view(), x, out);
        }
    }

    fn adjoint(&self, r: &[f64], out: &mut [f64]) {
        gemv(self.0.t(), r, out);
    }

    fn gram(&self) -> Option<SymmetricMatrix> {
        let lower = blas::syrk(self.entries(), self.shape(), self.by_columns());
        Some(SymmetricMatrix::from_lower_triangle(lower, self.0.ncols()))
    }
}

fn gemv(matrix: ArrayView2<'_, f64>, x: &[f64], out: &mut [f64]) {
    // Some OpenBLAS releases clear the output by multiplying it by 0, which keeps a NaN.
    out.fill(0.0);
    general_mat_vec_mul(1.0, &matrix, &aview1(x), 1.0, &mut aview_mut1(out));
}

pub(super) fn check_shape((rows, columns): (usize, usize)) -> Result<()> {
    let expected = match (rows.min(columns), rows.max(columns)) {
        (0, _) => "at least 1×1",
        (_, longest) if longest > blas::MAX_DIMENSION => "under 2³¹ each way",
        _ => return Ok(()),
    };
    Err(Error::Shape { rows, columns, expected })
}

pub(super) fn check_finite(matrix: ArrayView2<'_, f64>) -> Result<()> {
    match matrix.indexed_iter().find(|(_, value)| !value.is_finite()) {
        None => Ok(()),
        Some(((row, column), &value)) => {
            Err(Error::MatrixEntry { row, column, value, expected: "finite" })
        }
    }
}

macro_rules! dense_operator_from {
    ($($source:ty),*) => {$(
        impl<'a> IntoOperator<'a> for $source {
            fn into_operator(self) -> Result<Box<dyn Operator + 'a>> {
                Ok(Box::new(Dense::new(self.into())?))
            }
        }
    )*};
}

dense_operator_from!(Array2<f64>, &'a Array2<f64>, ArrayView2<'a, f64>);
