//! A user's Python functions, as the matrix or the loss of a problem.
//!
//! Once one has raised an exception the call is cancelled, and until it ends they give NaN.

use std::sync::Arc;

use eht_core::{FnLoss, Operator};
use eht_problems::OwnLoss;
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::arrays::Vector;
use crate::call::Caller;

/// In which thread a function runs.
#[derive(Clone, Copy)]
pub enum Thread {
    Calling,
    /// That of the solver that needs it.
    Current,
}

/// A function from a vector to a vector. The package has made sure of the result's length.
pub struct VectorFunction {
    function: Arc<Py<PyAny>>,
    caller: Caller,
    thread: Thread,
}

impl VectorFunction {
    pub fn new(function: Bound<'_, PyAny>, caller: &Caller, thread: Thread) -> Self {
        Self { function: Arc::new(function.unbind()), caller: caller.clone(), thread }
    }

    fn apply(&self, x: &[f64], out: &mut [f64]) {
        let (function, x) = (Arc::clone(&self.function), x.to_vec());
        let call = move |py: Python<'_>| {
            let result = function.bind(py).call1((x.into_pyarray(py),))?;
            Ok(result.extract::<Vector<f64>>()?.as_array().to_vec())
        };
        let result = match self.thread {
            Thread::Calling => self.caller.run(call),
            Thread::Current => self.caller.run_here(call),
        };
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

/// The length of x, a function that gives f(x) as a vector of one entry, and one that gives the gradient.
#[derive(FromPyObject)]
pub struct PyLoss<'py>(usize, Bound<'py, PyAny>, Bound<'py, PyAny>);

impl PyLoss<'_> {
    pub fn held(self, caller: &Caller, thread: Thread) -> OwnLoss {
        let [value, gradient] = [self.1, self.2].map(|it| VectorFunction::new(it, caller, thread));
        let value = move |x: &[f64]| {
            let mut out = [0.0];
            value.apply(x, &mut out);
            out[0]
        };
        let gradient = move |x: &[f64], out: &mut [f64]| gradient.apply(x, out);
        OwnLoss(Arc::new(FnLoss::new(self.0, value, gradient)))
    }
}
