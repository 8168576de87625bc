//! An instance's matrix, in whichever way it is held.

use eht_core::{IntoOperator, Operator};
use eht_problems::PartialDct;
use ndarray::{Array2, CowArray, Ix2, aview1};
use sprs::CsMat;

use crate::error::Result;

pub(super) enum Matrix {
    Dense(Array2<f64>),
    Sparse(CsMat<f64>),
    Dct(PartialDct),
}

/// A matrix, and a response for each of its rows.
pub(super) struct Rows {
    pub matrix: Matrix,
    pub response: Vec<f64>,
}

impl Matrix {
    pub fn operator(&self) -> Result<Box<dyn Operator + '_>> {
        Ok(match self {
            Self::Dense(matrix) => matrix.into_operator()?,
            Self::Sparse(matrix) => matrix.into_operator()?,
            Self::Dct(dct) => Box::new(dct.clone()),
        })
    }

    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        match self {
            Self::Dense(matrix) => matrix.dot(&aview1(x)).to_vec(),
            Self::Sparse(matrix) => (matrix * &aview1(x)).to_vec(),
            Self::Dct(dct) => {
                let mut out = vec![0.0; dct.shape().0];
                dct.apply(x, &mut out);
                out
            }
        }
    }

    /// Every entry, row after row.
    pub fn by_rows(&self) -> CowArray<'_, f64, Ix2> {
        match self {
            Self::Dense(matrix) => matrix.as_standard_layout(),
            Self::Sparse(matrix) => matrix.to_dense().into(),
            Self::Dct(dct) => {
                let mut matrix = Array2::zeros(dct.shape());
                let mut unit = vec![0.0; matrix.nrows()];
                for (i, mut row) in matrix.outer_iter_mut().enumerate() {
                    unit[i] = 1.0;
                    dct.adjoint(&unit, row.as_slice_mut().expect("a new array is stored by rows"));
                    unit[i] = 0.0;
                }
                matrix.into()
            }
        }
    }
}

impl Rows {
    /// The CRC-32 of the matrix's stored entries, as they lie in memory, and the response.
    pub fn checksum(&self) -> u32 {
        let entries = match &self.matrix {
            Matrix::Dense(matrix) => {
                matrix.as_slice_memory_order().expect("an instance is contiguous")
            }
            Matrix::Sparse(matrix) => matrix.data(),
            Matrix::Dct(_) => &[],
        };
        let mut hasher = crc32fast::Hasher::new();
        hasher.update(bytemuck::cast_slice(entries));
        hasher.update(bytemuck::cast_slice(&self.response));
        hasher.finalize()
    }
}
