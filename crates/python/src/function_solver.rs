//! A Python function as a solver of a study. Its answer is judged as a command's is.

use std::collections::BTreeMap;
use std::sync::Arc;

use eht_harness::{ANSWER_KEYS, judge_answer};
use eht_linalg::Access;
use eht_problems::{Answer, Failure, LossData, Solver, Task};
use numpy::{IntoPyArray, PyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::arrays::{Vector, lent};
use crate::call::Caller;
use crate::fields::{PyField, fields_of};
use crate::messages::exception;

/// The function is `FunctionSolver` of `_function_solver.py`.
pub struct FunctionSolver {
    pub function: Arc<Py<PyAny>>,
    pub caller: Caller,
}

/// All that states a problem, beside its matrix.
#[derive(IntoPyObject)]
struct Terms {
    loss: &'static str,
    loss_parameters: BTreeMap<&'static str, f64>,
    size: Option<usize>,
    lipschitz: Option<f64>,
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
    fn solve(&self, task: Task<'_>) -> Result<Answer, Failure> {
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
        let vectors = vectors.map(|(name, values)| (name, values.to_vec()));
        let terms = Terms {
            loss: data.kind.name(),
            loss_parameters: data.kind.parameters().into_iter().collect(),
            size: penalty.size(),
            lipschitz: task.problem.lipschitz().ok(),
            tolerance: task.tolerance()?,
            max_iterations: task.options.max_iterations(),
            max_seconds: task.options.max_seconds(),
            wants_path: task.wants_path(),
        };
        let (function, matrix) = (Arc::clone(&self.function), Matrix(Arc::clone(data)));
        let reply = self.caller.run(move |py| {
            let vectors =
                BTreeMap::from(vectors.map(|(name, values)| (name, values.into_pyarray(py))));
            Ok(match function.bind(py).call1((matrix, vectors, terms))?.extract()? {
                Reply::Failure(message) => Err(Failure::Failed(message)),
                Reply::Answer(keys, seconds) => {
                    let unknown = keys.keys().find(|key| !ANSWER_KEYS.contains(&&key[..])).cloned();
                    let mut fields = fields_of(keys)?;
                    unknown.iter().for_each(|key| fields.skip(key));
                    Ok((fields, seconds))
                }
            })
        });
        // With no reply the study has been cancelled, and this run is not stored.
        let (fields, seconds) =
            reply.unwrap_or_else(|| Err(Failure::Environment("it was cancelled".into())))?;
        judge_answer(fields, task, seconds)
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
        Ok(out.into_pyarray(py))
    }
}
