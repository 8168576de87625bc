//! A Python function that draws a study's instances.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use eht_harness::{Field, Generator};
use eht_io::Error;
use pyo3::prelude::*;

use crate::call::Caller;
use crate::callables::{PyLoss, Thread};
use crate::fields::{PyField, PyMatrix, fields_of};
use crate::messages::exception;

/// The keys of a problem file, those among them that are matrices, and any loss of two functions.
type Drawn<'py> =
    (BTreeMap<String, PyField<'py>>, BTreeMap<String, PyMatrix<'py>>, Option<PyLoss<'py>>);

/// `function` is `Generator` of `_generator.py`. It sets `runs_python` if its instances do.
pub fn generator(
    function: Py<PyAny>,
    definition: String,
    caller: &Caller,
    runs_python: &Arc<AtomicBool>,
) -> Generator {
    let shared = Arc::new((function, caller.clone(), Arc::clone(runs_python)));
    let draw = move |seed: u64, trial: u64| {
        let sent = Arc::clone(&shared);
        let fields = shared.1.run(move |py| {
            let (function, caller, runs_python) = &*sent;
            let (keys, matrices, loss): Drawn =
                function.bind(py).call1((seed, trial))?.extract()?;
            let has_operator = matrices.values().any(|it| matches!(it, PyMatrix::Operator(..)));
            runs_python.fetch_or(has_operator || loss.is_some(), Relaxed);
            let mut fields = fields_of(keys)?;
            fields.own_loss = loss.map(|it| it.held(caller, Thread::Current));
            for (key, matrix) in matrices {
                let matrix = matrix.held(caller, Thread::Current)?.into_owned();
                fields.insert(&key, Field::Matrix(matrix)).map_err(exception)?;
            }
            Ok(fields)
        });
        fields.ok_or(Error::Cancelled)
    };
    Generator { definition, draw: Arc::new(draw) }
}
