//! A dict of Python as the keys of a problem or of an answer.

use std::collections::BTreeMap;
use std::sync::Arc;

use eht_harness::internal::{Field, Fields};
use eht_io::Numbers;
use eht_problems::DataMatrix;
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
pub fn fields_of(keys: BTreeMap<String, PyField<'_>>) -> PyResult<Fields> {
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

impl PyMatrix<'_> {
    pub fn into_field(self, caller: &Caller) -> PyResult<Field> {
        Ok(Field::Matrix(match self {
            Self::Dense(dense) => DataMatrix::Foreign(Box::new(dense)),
            Self::Sparse(sparse) => DataMatrix::Sparse(sparse.copied()?),
            Self::Operator(shape, apply, adjoint) => {
                let [apply, adjoint] = [apply, adjoint].map(|it| VectorFunction::new(it, caller));
                DataMatrix::Operator(Arc::new(FunctionOperator { shape, apply, adjoint }))
            }
        }))
    }
}
