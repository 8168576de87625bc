//! Lends a run to a Python function, which then calls our products with no change of thread.
#![allow(unsafe_code)]

use std::borrow::Cow;
use std::ptr::NonNull;
use std::sync::Mutex;
use std::thread::{self, ThreadId};

use eht_problems::Failure;
use numpy::{IntoPyArray, PyArray1};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::arrays::Vector;
use crate::call::{Caller, raise_caught};
use crate::function_run::{Counted, FunctionRun};

type Point<'py> = PyResult<Bound<'py, PyArray1<f64>>>;

/// What is used by one other thread, while the thread that owns it waits.
struct Lent<T: ?Sized>(NonNull<T>);

// SAFETY: each use below says why no two threads have the value at once.
unsafe impl<T: ?Sized> Send for Lent<T> {}

/// [`Caller::run`] for a closure that borrows a solver's task, of which no part is tied to a thread.
pub fn run_with_task<T: Send + 'static>(
    caller: &Caller,
    python: &mut dyn FnMut(Python<'_>) -> PyResult<T>,
) -> Option<T> {
    type Borrowed<'b, T> = NonNull<dyn FnMut(Python<'_>) -> PyResult<T> + 'b>;
    // SAFETY: only the lifetime changes, and the pointer is used before this function returns.
    let lent = Lent(unsafe {
        std::mem::transmute::<Borrowed<'_, T>, Borrowed<'static, T>>(python.into())
    });
    caller.run(move |py| {
        let mut lent = lent;
        // SAFETY: the owner waits in `run` until this closure has ended, or has been dropped.
        (unsafe { lent.0.as_mut() })(py)
    })
}

/// The calls of one run. Python may keep it, so it is closed when the run ends.
#[pyclass(frozen, module = "eht._native")]
pub struct Oracle {
    run: Mutex<Option<Lent<FunctionRun<'static>>>>,
    thread: ThreadId,
}

/// It closes the oracle even after a panic.
struct Closing<'py>(Bound<'py, Oracle>);

impl Drop for Closing<'_> {
    fn drop(&mut self) {
        *self.0.get().run.lock().unwrap_or_else(|poisoned| poisoned.into_inner()) = None;
    }
}

impl Oracle {
    /// Calls `python` with an oracle of this run.
    pub fn lend<'py, T>(
        py: Python<'py>,
        run: &mut FunctionRun<'_>,
        python: impl FnOnce(&Bound<'py, Self>) -> PyResult<T>,
    ) -> PyResult<T> {
        let run = Mutex::new(Some(Lent(NonNull::from(run).cast())));
        let oracle = Closing(Bound::new(py, Self { run, thread: thread::current().id() })?);
        python(&oracle.0)
    }

    fn with<T>(
        &self,
        call: impl FnOnce(&mut FunctionRun<'_>) -> Result<T, Failure>,
    ) -> PyResult<T> {
        let refusal = || {
            PyRuntimeError::new_err(
                "a problem answers only during its run, and in that run's thread",
            )
        };
        if thread::current().id() != self.thread {
            return Err(refusal());
        }
        let mut held = self.run.try_lock().map_err(|_| refusal())?;
        let lent = held.as_mut().ok_or_else(refusal)?;
        // SAFETY: the oracle is open, so `lend` still holds the run, and the lock makes this its only use.
        let result = call(unsafe { lent.0.as_mut() });
        raise_caught()?;
        result.map_err(|failure| PyValueError::new_err(failure.to_string()))
    }
}

fn entries<'v>(vector: &'v Vector<'_, f64>) -> Cow<'v, [f64]> {
    let array = vector.as_array();
    array.to_slice().map_or_else(|| array.to_vec().into(), Cow::Borrowed)
}

#[pymethods]
impl Oracle {
    fn start(&self) -> PyResult<()> {
        self.with(|run| {
            run.start();
            Ok(())
        })
    }

    fn value(&self, x: Vector<'_, f64>) -> PyResult<f64> {
        self.with(|run| Ok(run.session()?.value(&entries(&x))?))
    }

    /// The price of x, which is infinite outside the box and over the size.
    fn cost(&self, x: Vector<'_, f64>) -> PyResult<f64> {
        self.with(|run| Ok(run.problem.penalty().cost(&entries(&x))))
    }

    fn gradient<'py>(&self, py: Python<'py>, x: Vector<'py, f64>) -> Point<'py> {
        Ok(self.with(|run| Ok(run.session()?.gradient(&entries(&x))?))?.into_pyarray(py))
    }

    fn threshold<'py>(&self, py: Python<'py>, point: Vector<'py, f64>, tau: f64) -> Point<'py> {
        let mut point = point.as_array().to_vec();
        self.with(|run| {
            Ok(run.problem.penalty().step(run.problem.start(), &mut point, tau, 0.0)?)
        })?;
        Ok(point.into_pyarray(py))
    }

    fn step<'py>(&self, py: Python<'py>, x: Vector<'py, f64>, tau: f64) -> Point<'py> {
        Ok(self.with(|run| Ok(run.session()?.step(&entries(&x), tau)?))?.into_pyarray(py))
    }

    fn refit<'py>(&self, py: Python<'py>, support: Vec<usize>) -> Point<'py> {
        Ok(self.with(|run| run.refit(&support))?.into_pyarray(py))
    }

    fn record(&self, x: Vector<'_, f64>) -> PyResult<(bool, usize)> {
        self.with(|run| run.record(&entries(&x)))
    }

    fn finish(&self, x: Option<Vector<'_, f64>>, has_matrix: bool) -> PyResult<Counted> {
        self.with(|run| run.finish(x.as_ref().map(entries).as_deref(), has_matrix))
    }
}
