//! A Python function as a solver of a study. Its answer is judged as a command's is.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use eht_core::Observer;
use eht_harness::judge_answer;
use eht_linalg::Access;
use eht_problems::{Answer, Failure, LossData, Solver, Task};
use eht_rivals::model_of;
use numpy::{IntoPyArray, PyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::arrays::{Vector, lent};
use crate::blas::prepare_worker;
use crate::call::{Caller, raise_caught};
use crate::fields::{PyField, fields_of};
use crate::function_run::FunctionRun;
use crate::messages::exception;
use crate::oracle::{Oracle, run_with_task};

/// The function is `FunctionSolver` of `_function_solver.py`.
pub struct FunctionSolver {
    pub function: Py<PyAny>,
    pub caller: Caller,
}

/// All that states a problem, beside its matrix.
#[derive(Clone, IntoPyObject)]
struct Terms {
    loss: &'static str,
    loss_parameters: BTreeMap<&'static str, f64>,
    size: Option<usize>,
    #[pyo3(item("_lipschitz"))]
    lipschitz: Option<f64>,
    #[pyo3(item("_seed"))]
    seed: [u64; 2],
    tolerance: f64,
    max_iterations: usize,
    max_seconds: f64,
    wants_path: bool,
}

#[derive(FromPyObject)]
enum Reply<'py> {
    /// The keys of the answer, and the seconds that it took.
    Answer(BTreeMap<String, PyField<'py>>, f64),
    Failure(String),
}

impl Solver for FunctionSolver {
    fn solve(&self, mut task: Task<'_>) -> Result<Answer, Failure> {
        let (data, penalty) =
            (task.owner.expect("a study shares its data"), task.problem.penalty());
        let vectors = [
            ("b", &data.response[..]),
            ("ridge", &data.ridge),
            ("lambda_pos", penalty.lambda_pos()),
            ("lambda_neg", penalty.lambda_neg()),
            ("lower", penalty.lower()),
            ("upper", penalty.upper()),
            ("x0", task.problem.start()),
        ];

        let terms = Terms {
            loss: data.kind.name(),
            loss_parameters: data.kind.parameters().into_iter().collect(),
            size: penalty.size(),
            lipschitz: task.problem.lipschitz().ok(),
            seed: task.seed,
            tolerance: task.tolerance()?,
            max_iterations: task.options.max_iterations(),
            max_seconds: task.options.max_seconds(),
            wants_path: task.wants_path(),
        };
        let mut observer = task.observer.take();
        let reply = run_with_task(&self.caller, &mut |py| {
            // The oracle's products have one thread, as those of a built-in solver have.
            prepare_worker(1, true).map_err(exception)?;
            let store = OnceCell::new();
            let make_model = || model_of(&task, &store);
            let observer = observer.as_deref_mut().map(|it| it as &mut dyn Observer);
            let mut run = FunctionRun::new(task.problem, task.options, observer, &make_model);
            let vectors =
                BTreeMap::from(vectors.map(|(name, it)| (name, PyArray1::from_slice(py, it))));
            let reply = Oracle::lend(py, &mut run, |oracle| {
                self.function.bind(py).call1((
                    Matrix(Arc::clone(data)),
                    oracle,
                    vectors,
                    terms.clone(),
                ))
            })?;
            Ok(match reply.extract()? {
                Reply::Failure(message) => Err(Failure::Failed(message)),
                Reply::Answer(keys, seconds) => Ok((fields_of(keys)?, seconds, run.account)),
            })
        });
        // With no reply the study has been cancelled, and this run is not stored.
        let (fields, seconds, account) =
            reply.unwrap_or_else(|| Err(Failure::Environment("it was cancelled".into())))?;
        task.observer = observer;
        let mut answer = judge_answer(fields, task, seconds)?;
        account.add_to(&mut answer);
        Ok(answer)
    }
}

/// The matrix of one instance.
#[pyclass(frozen, module = "eht._native")]
pub struct Matrix(Arc<LossData<'static>>);

#[pymethods]
impl Matrix {
    #[getter]
    fn shape(&self) -> (usize, usize) {
        self.0.matrix.shape()
    }

    /// Whether it is sparse, and compressed by rows.
    #[getter]
    fn is_csr(&self) -> bool {
        matches!(&self.0.matrix, eht_linalg::Matrix::Sparse(matrix) if matrix.is_csr())
    }

    fn arrays<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        lent(py, &self.0)
    }

    /// Its product with a vector, or that of its transpose.
    fn times<'py>(
        &self,
        py: Python<'py>,
        x: Vector<'py, f64>,
        transposed: bool,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let ((rows, columns), x) = (self.shape(), x.as_array().to_vec());
        let (needed, length) = if transposed { (rows, columns) } else { (columns, rows) };
        if x.len() != needed {
            return Err(PyValueError::new_err(format!(
                "the vector has {} entries, but needs {needed}",
                x.len()
            )));
        }
        let (operator, mut out) = (
            self.0
                .matrix
                .view()
                .into_operator(Access::InPlace)
                .map_err(|it| exception(eht_io::Error::input(it)))?,
            vec![0.0; length],
        );
        if transposed {
            operator.adjoint(&x, &mut out)
        } else {
            operator.apply(&x, &mut out)
        }
        raise_caught()?;
        Ok(out.into_pyarray(py))
    }
}
