//! A dict of Python as the keys of a problem or of an answer.

use std::collections::BTreeMap;

use eht_harness::{Field, Fields};
use eht_io::Numbers;
use eht_linalg::Matrix;
use ndarray::IxDyn;
use pyo3::prelude::*;

use crate::arrays::{Aligned, Dense, Sparse};
use crate::call::Caller;
use crate::callables::{FunctionOperator, VectorFunction};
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
    pub fn held(self, caller: &Caller) -> PyResult<HeldMatrix> {
        Ok(match self {
            Self::Dense(dense) => HeldMatrix::InPython(dense),
            Self::Sparse(sparse) => HeldMatrix::Own(sparse.copied()?),
            Self::Operator(shape, apply, adjoint) => {
                let [apply, adjoint] = [apply, adjoint].map(|it| VectorFunction::new(it, caller));
                HeldMatrix::Own(FunctionOperator { shape, apply, adjoint }.into())
            }
        })
    }
}

impl HeldMatrix {
    pub fn view(&self) -> Matrix<'_> {
        match self {
            Self::InPython(dense) => dense.view(),
            Self::Own(matrix) => matrix.view(),
        }
    }
}
