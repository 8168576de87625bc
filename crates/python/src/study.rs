//! Runs a study into its folder, as `eht run` does.

use std::path::PathBuf;
use std::sync::Arc;

use eht_harness::run::{RunSettings, StudyRun, complete, resume};
use eht_harness::{Plan, Study, folder::merge};
use eht_io::Diagnostic;
use eht_results::Identity;
use pyo3::prelude::*;

use crate::call::{Call, wait_for_cancelled_work};
use crate::function_solver::FunctionSolver;
use crate::keywords::Keywords;
use crate::messages::Remark;

#[derive(FromPyObject)]
pub enum Source {
    Toml(String),
    /// A file, or the name of a study that ships.
    Path(PathBuf),
}

impl Source {
    fn read(&self) -> eht_io::Result<Study> {
        match self {
            Self::Toml(text) => Study::parse(text),
            Self::Path(path) => eht::read_study(path),
        }
    }
}

/// A function's label, its place in its grid, a text that changes when it does, and itself.
type Function = (String, Vec<(String, String)>, String, Py<PyAny>);

/// Gives the study's name, and the remarks on its tables.
#[pyfunction]
pub fn check_study(source: Source, show: &Bound<'_, PyAny>) -> PyResult<(String, Vec<Remark>)> {
    Call::new().run(show, None, move |_| {
        let study = source.read()?;
        let remarks = study.diagnostics().into_iter().map(Remark::from).collect();
        Ok((study.name().to_owned(), remarks))
    })
}

/// `say` shows a remark. It gives the number of runs that were computed.
#[pyfunction]
pub fn run_study(
    source: Source,
    functions: Vec<Function>,
    folder: PathBuf,
    keywords: Keywords<'_>,
    show: &Bound<'_, PyAny>,
    say: Py<PyAny>,
) -> PyResult<usize> {
    let (trials, seed) = (keywords.count("trials")?, keywords.seed("seed")?);
    let (products, proves) = (keywords.parsed("products")?, keywords.flag("prove")?);
    let (threads, is_fresh) = (keywords.count("threads")?, keywords.flag("fresh")? == Some(true));
    wait_for_cancelled_work(show.py())?;
    let (call, say) = (Call::new(), Arc::new(say));
    let caller = call.caller();
    call.run(show, threads, move |control| {
        let mut study = source.read()?.with_control(control.clone());
        if let Some(trials) = trials {
            study = study.with_trials(trials);
        }
        if let Some(products) = products {
            study = study.with_products(products);
        }
        if let Some(proves) = proves {
            study = study.with_prove(proves);
        }
        for (label, grid, definition, function) in functions {
            let solver = FunctionSolver { function: Arc::new(function), caller: caller.clone() };
            study = study.with_function(Identity::new(&label, grid)?, definition, solver)?;
        }
        let study = study.into_definition();
        let plan = Plan::new(std::slice::from_ref(&study), eht::program(), seed)?;
        let run =
            StudyRun::new(vec![study], plan, RunSettings { threads, ..RunSettings::default() })?;
        let notify = |diagnostic: &Diagnostic| {
            let (say, remark) = (Arc::clone(&say), Remark::from(diagnostic));
            caller.run(move |py| say.call1(py, (remark,)).map(drop));
        };
        let (held, stored) = resume(&run, &folder, is_fresh, &notify)?;
        complete(&run, &held, &stored)?;
        control.report(&"drawing the report", 0, 0);
        merge(&held)?;
        let results = eht::read_results(&folder)?;
        eht_report::write(&eht_paper::report(&results)?, &folder)?.iter().for_each(notify);
        let counts = stored.counts(None);
        Ok(counts.runs - counts.finished_runs)
    })
}
