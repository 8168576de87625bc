//! One solver on one problem.

use std::collections::BTreeMap;

use eht_core::{Observer, Options};
use eht_harness::{BuiltIn, Field, OneSolve, Parameters, ProblemFile, SolveRemarks};
use eht_io::{Code, Diagnostic};
use numpy::{IntoPyArray, PyArray1};

use pyo3::prelude::*;

use crate::call::Call;
use crate::callables::{PyLoss, Thread};
use crate::fields::{PyField, PyMatrix, fields_of};
use crate::keywords::Keywords;
use crate::messages::{Remark, as_keyword, exception};
use crate::trace::Tracer;

/// The fields of `Solution` in `_solve.py`.
#[derive(IntoPyObject)]
pub struct Solved<'py> {
    x: Bound<'py, PyArray1<f64>>,
    status: &'static str,
    objective: f64,
    loss: f64,
    residual: f64,
    tolerance: f64,
    lower_bound: Option<f64>,
    gap: Option<f64>,
    solver: &'static str,
    iterations: usize,
    gradients: usize,
    seconds: f64,
    trace: BTreeMap<String, Bound<'py, PyArray1<f64>>>,
    notes: Vec<Remark>,
}

/// `keys` and `matrices` have the keys of a problem file.
#[pyfunction]
pub fn solve<'py>(
    keys: BTreeMap<String, PyField<'py>>,
    matrices: BTreeMap<String, PyMatrix<'py>>,
    loss: Option<PyLoss<'py>>,
    keywords: Keywords<'py>,
    show: &Bound<'py, PyAny>,
) -> PyResult<Solved<'py>> {
    let (call, mut solve, mut fields) = (Call::new(), one_solve(&keywords)?, fields_of(keys)?);
    let (caller, solver) = (call.caller(), solve.built_in.description.name);
    fields.own_loss = loss.map(|it| it.held(&caller, Thread::Calling));
    let held =
        matrices.into_iter().map(|(key, matrix)| Ok((key, matrix.held(&caller, Thread::Calling)?)));
    let matrices: Vec<_> = held.collect::<PyResult<_>>()?;

    let mut tracer = Tracer::new(
        keywords.flag("trace")? == Some(true),
        keywords.get("callback", "a function")?,
        caller,
    );

    let (answer, trace, remarks) = call.run(show, keywords.count("threads")?, move |control| {
        solve.options = solve.options.clone().with_control(control);
        let mut fields = fields;
        for (key, matrix) in &matrices {
            fields.insert(key, Field::Matrix(matrix.view()))?;
        }
        let file = ProblemFile::of_fields(fields)?;
        let loss = solve.loss(&file.instance.data)?;
        let problem = solve.problem(&file, &*loss)?;
        let observer = tracer.is_wanted().then_some(&mut tracer as &mut dyn Observer);
        let answer = solve.run(&file, &problem, observer)?;
        let on_answer = SolveRemarks { file: &file, problem: &problem, answer: &answer };
        let mut diagnostics = on_answer.diagnostics(as_keyword);
        diagnostics
            .extend(on_answer.breakdown()?.map(|cause| Diagnostic::warning(Code::Limit, cause)));
        let remarks = diagnostics.iter().map(Remark::from).collect();
        let trace = tracer.into_curves(&answer);
        Ok((answer, trace, remarks))
    })?;
    let py = show.py();
    Ok(Solved {
        status: answer.status.name(),
        objective: answer.objective,
        loss: answer.loss,
        residual: answer.residual,
        tolerance: answer.tolerance,
        lower_bound: answer.lower_bound,
        gap: answer.gap(),
        solver,
        iterations: answer.effort.iterations.unwrap_or(0.0) as usize,
        gradients: answer.effort.gradients.unwrap_or(0.0) as usize,
        seconds: answer.effort.seconds.unwrap_or(f64::NAN),
        x: answer.x.into_pyarray(py),
        trace: trace.into_iter().map(|(name, curve)| (name, curve.into_pyarray(py))).collect(),
        notes: remarks,
    })
}

fn one_solve(keywords: &Keywords<'_>) -> PyResult<OneSolve> {
    let parameters = Parameters {
        continuation: keywords.flag("continuation")? == Some(true),
        own: keywords.parsed("parameters")?.unwrap_or_default(),
    };
    let mut options = Options::new();
    if let Some(rule) = keywords.parsed("stop")? {
        options = options.with_stop_rule(rule);
    }
    if let Some(tolerance) = keywords.number("tol")? {
        options = options.with_tolerance(tolerance);
    }
    if let Some(iterations) = keywords.count("max_iter")? {
        options = options.with_max_iterations(iterations);
    }
    if let Some(seconds) = keywords.number("max_seconds")? {
        options = options.with_max_seconds(seconds);
    }
    let named = keywords
        .text("solver")?
        .map(|name| BuiltIn::named(&name))
        .transpose()
        .map_err(exception)?;
    let products = keywords.parsed("products")?.unwrap_or_default();
    OneSolve::new(named, &parameters, products, options).map_err(exception)
}
