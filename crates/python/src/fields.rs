//! A dict of Python as the keys of a problem or of an answer.

use std::collections::BTreeMap;

use eht_harness::{Field, Fields};
use eht_io::Numbers;
use eht_linalg::Matrix;
use ndarray::{Array2, IxDyn, ShapeBuilder};
use pyo3::prelude::*;

use crate::arrays::{Aligned, Dense, Sparse};
use crate::call::Caller;
use crate::callables::{FunctionOperator, Thread, VectorFunction};
use crate::messages::exception;

#[derive(FromPyObject)]
pub enum PyField<'py> {
    Text(String),
    Numbers(Aligned<'py, f64, IxDyn>),
}

/// Copies small values.
pub fn fields_of(keys: BTreeMap<String, PyField<'_>>) -> PyResult<Fields<'static>> {
    let mut fields = Fields::default();
    for (key, value) in keys {
        let field = match value {
            PyField::Text(text) => Field::Text(text),
            PyField::Numbers(array) => Field::Numbers(Numbers::Double(array.as_array().to_owned())),
        };
        fields.insert(&key, field).map_err(exception)?;
    }
    Ok(fields)
}

#[derive(FromPyObject)]
pub enum PyMatrix<'py> {
    Dense(Dense),
    Sparse(Sparse<'py>),
    /// Its shape, and its products with a vector and with a residual.
    Operator((usize, usize), Bound<'py, PyAny>, Bound<'py, PyAny>),
}

/// A matrix that another thread may read.
pub enum HeldMatrix {
    InPython(Dense),
    Own(Matrix<'static>),
}

impl PyMatrix<'_> {
    pub fn held(self, caller: &Caller, thread: Thread) -> PyResult<HeldMatrix> {
        Ok(match self {
            Self::Dense(dense) => HeldMatrix::InPython(dense),
            Self::Sparse(sparse) => HeldMatrix::Own(sparse.copied()?),
            Self::Operator(shape, apply, adjoint) => {
                let [apply, adjoint] =
                    [apply, adjoint].map(|it| VectorFunction::new(it, caller, thread));
                HeldMatrix::Own(FunctionOperator { shape, apply, adjoint }.into())
            }
        })
    }
}

impl HeldMatrix {
    /// A dense one is stored as the generated matrices are, so that no solver is slower on it.
    pub fn into_owned(self) -> Matrix<'static> {
        match self {
            Self::InPython(dense) => {
                let given = dense.view();
                let mut copy = Array2::zeros(given.shape().f());
                copy.assign(&given.dense());
                copy.into()
            }
            Self::Own(matrix) => matrix,
        }
    }

    pub fn view(&self) -> Matrix<'_> {
        match self {
            Self::InPython(dense) => dense.view(),
            Self::Own(matrix) => matrix.view(),
        }
    }
}
