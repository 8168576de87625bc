//! A loss's matrix, in whichever way it is held.

use std::sync::Arc;

use eht_core::{Float32, IntoOperator, Operator, Result};
use ndarray::{Array2, CowArray, Ix2, aview_mut1, aview1};
use sprs::CsMat;

use crate::dct::PartialDct;

/// A matrix, in whichever way it is held.
#[non_exhaustive]
pub enum DataMatrix {
    /// Every entry is stored.
    Dense(Array2<f64>),
    /// Every entry is stored, in single precision.
    Float32(Array2<f32>),
    /// The nonzero entries are stored.
    Sparse(CsMat<f64>),
    /// No entry is stored.
    Dct(PartialDct),
    /// No entry is stored, and the operator is any other.
    Operator(Arc<dyn Operator + Send>),
}

impl DataMatrix {
    /// Its rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        match self {
            Self::Dense(matrix) => matrix.dim(),
            Self::Float32(matrix) => matrix.dim(),
            Self::Sparse(matrix) => matrix.shape(),
            Self::Dct(dct) => dct.shape(),
            Self::Operator(operator) => operator.shape(),
        }
    }

    /// Internal: the bytes of one entry, if it stores them all.
    #[doc(hidden)]
    pub fn dense_entry_bytes(&self) -> Option<usize> {
        match self {
            Self::Dense(_) => Some(size_of::<f64>()),
            Self::Float32(_) => Some(size_of::<f32>()),
            _ => None,
        }
    }

    /// Its tuned products.
    pub fn operator(&self) -> Result<Box<dyn Operator + '_>> {
        match self {
            Self::Dense(matrix) => matrix.into_operator(),
            Self::Float32(matrix) => Float32::new(matrix).into_operator(),
            Self::Sparse(matrix) => matrix.into_operator(),
            Self::Dct(dct) => dct.clone().into_operator(),
            Self::Operator(operator) => Shared(&**operator).into_operator(),
        }
    }

    /// Ax, without the set-up that an operator has.
    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        let mut out = vec![0.0; self.shape().0];
        match self {
            Self::Dense(matrix) if matrix.is_standard_layout() => {
                return matrix.dot(&aview1(x)).to_vec();
            }
            Self::Dense(matrix) => {
                for (column, &x) in matrix.columns().into_iter().zip(x).filter(|it| *it.1 != 0.0) {
                    aview_mut1(&mut out).scaled_add(x, &column);
                }
            }
            Self::Float32(matrix) => {
                for (column, &x) in matrix.columns().into_iter().zip(x).filter(|it| *it.1 != 0.0) {
                    out.iter_mut().zip(column).for_each(|(out, &a)| *out += x * f64::from(a));
                }
            }
            Self::Sparse(matrix) => return (matrix * &aview1(x)).to_vec(),
            Self::Dct(dct) => dct.apply(x, &mut out),
            Self::Operator(operator) => operator.apply(x, &mut out),
        }
        out
    }

    /// Every entry. It is a new array, unless the matrix is dense and of `f64`.
    pub fn dense(&self) -> CowArray<'_, f64, Ix2> {
        match self {
            Self::Dense(matrix) => matrix.into(),
            Self::Float32(matrix) => matrix.mapv(f64::from).into(),
            Self::Sparse(matrix) => matrix.to_dense().into(),
            Self::Dct(dct) => entries_of(dct).into(),
            Self::Operator(operator) => entries_of(&**operator).into(),
        }
    }
}

/// Row i is Aᵀ times the unit vector i.
fn entries_of(operator: &dyn Operator) -> Array2<f64> {
    let mut matrix = Array2::zeros(operator.shape());
    let mut unit = vec![0.0; matrix.nrows()];
    for (i, mut row) in matrix.outer_iter_mut().enumerate() {
        unit[i] = 1.0;
        operator.adjoint(&unit, row.as_slice_mut().expect("a new array is stored by rows"));
        unit[i] = 0.0;
    }
    matrix
}

/// An operator that stays where it is.
struct Shared<'a>(&'a dyn Operator);

impl Operator for Shared<'_> {
    fn shape(&self) -> (usize, usize) {
        self.0.shape()
    }

    fn apply(&self, x: &[f64], out: &mut [f64]) {
        self.0.apply(x, out);
    }

    fn adjoint(&self, r: &[f64], out: &mut [f64]) {
        self.0.adjoint(r, out);
    }

    fn column<'s>(&'s self, j: usize, scratch: &'s mut [f64]) -> &'s [f64] {
        self.0.column(j, scratch)
    }

    fn column_norms(&self) -> Option<Vec<f64>> {
        self.0.column_norms()
    }
}
