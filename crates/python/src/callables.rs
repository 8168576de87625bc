//! A user's Python functions, as the matrix or the loss of a solve.
//!
//! Once one has raised an exception the solve is cancelled, and until it ends they give NaN.

use std::sync::Arc;

use eht_core::{FnLoss, Loss, Operator};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::arrays::Vector;
use crate::call::Caller;

/// A function from a vector to a vector. The package has made sure of the result's length.
pub struct VectorFunction {
    function: Arc<Py<PyAny>>,
    caller: Caller,
}

impl VectorFunction {
    pub fn new(function: Bound<'_, PyAny>, caller: &Caller) -> Self {
        Self { function: Arc::new(function.unbind()), caller: caller.clone() }
    }

    fn apply(&self, x: &[f64], out: &mut [f64]) {
        let (function, x) = (Arc::clone(&self.function), x.to_vec());
        let result = self.caller.run(move |py| {
            let result = function.bind(py).call1((x.into_pyarray(py),))?;
            Ok(result.extract::<Vector<f64>>()?.as_array().to_vec())
        });
        match result {
            Some(values) => out.copy_from_slice(&values),
            None => out.fill(f64::NAN),
        }
    }
}

pub struct FunctionOperator {
    pub shape: (usize, usize),
    pub apply: VectorFunction,
    pub adjoint: VectorFunction,
}

impl Operator for FunctionOperator {
    fn shape(&self) -> (usize, usize) {
        self.shape
    }

    fn apply(&self, x: &[f64], out: &mut [f64]) {
        self.apply.apply(x, out);
    }

    fn adjoint(&self, r: &[f64], out: &mut [f64]) {
        self.adjoint.apply(r, out);
    }
}

/// `value` gives a vector of one entry.
pub fn function_loss(dim: usize, [value, gradient]: [VectorFunction; 2]) -> impl Loss {
    let value = move |x: &[f64]| {
        let mut out = [0.0];
        value.apply(x, &mut out);
        out[0]
    };
    FnLoss::new(dim, value, move |x: &[f64], out: &mut [f64]| gradient.apply(x, out))
}
