//! Results in memory, in the shape that they have on disk.

use std::collections::BTreeMap;

use eht_core::Status;
use ndarray::{ArrayD, ArrayView, ArrayView1, ArrayView2, Dimension};

use crate::error::{Error, Result};
use crate::provenance::Provenance;

/// Everything in one results file.
#[derive(Clone, Debug)]
pub struct Results {
    /// What produced it.
    pub provenance: Provenance,
    /// Its studies.
    pub studies: Vec<StudyResults>,
}

/// One study's results.
#[derive(Clone, Debug)]
pub struct StudyResults {
    /// The study's name.
    pub name: String,
    /// Its TOML.
    pub text: String,
    /// Its cases: at least one.
    pub cases: Vec<CaseResults>,
}

/// Every solver on every trial of one family of instances.
#[derive(Clone, Debug)]
pub struct CaseResults {
    /// The case's name.
    pub name: String,
    /// The trials' numbers: at least one.
    pub trials: Vec<i32>,
    /// The numbers that describe the case, such as `rows`.
    pub parameters: BTreeMap<String, f64>,
    /// What is known of each trial's instance.
    pub instance: Table,
    /// The solvers, in the study's order.
    pub solvers: Vec<SolverResults>,
}

/// One solver on every trial of a case.
#[derive(Clone, Debug)]
pub struct SolverResults {
    /// The study's label for the solver.
    pub label: String,
    /// The name of each trial's status.
    pub status: Vec<String>,
    /// The measures. Curves are named `trace/…`.
    pub measures: Table,
}

/// Named arrays whose first axis is the trial.
#[derive(Clone, Debug, Default)]
pub struct Table(pub BTreeMap<String, ArrayD<f64>>);

fn missing(kind: &str, name: &str) -> Error {
    Error::Input(format!("the results have no {kind} named {name:?}"))
}

impl Results {
    /// The study of this name.
    pub fn study(&self, name: &str) -> Result<&StudyResults> {
        self.studies.iter().find(|study| study.name == name).ok_or_else(|| missing("study", name))
    }

    /// The first case of a study, which is the only one in most.
    pub fn first_case(&self, study: &str) -> Result<&CaseResults> {
        self.study(study)?.cases.first().ok_or_else(|| missing("case in the study", study))
    }
}

impl CaseResults {
    /// The solver with this label.
    pub fn solver(&self, label: &str) -> Result<&SolverResults> {
        self.solvers
            .iter()
            .find(|solver| solver.label == label)
            .ok_or_else(|| missing("solver", label))
    }

    /// The parameter of this name.
    pub fn parameter(&self, name: &str) -> Result<f64> {
        self.parameters.get(name).copied().ok_or_else(|| missing("parameter", name))
    }

    /// The nonzeros of each trial's true x, among the matrix's columns and so without an intercept.
    pub fn true_nonzeros(&self) -> Result<Vec<f64>> {
        let columns = self.parameter("columns")? as usize;
        let truths = self.instance.matrix("x_true")?;
        let count =
            |truth: ArrayView1<'_, f64>| truth.iter().take(columns).filter(|&&x| x != 0.0).count();
        Ok(truths.outer_iter().map(|truth| count(truth) as f64).collect())
    }
}

impl SolverResults {
    /// A measure that is one number a trial.
    pub fn column(&self, name: &str) -> Result<Vec<f64>> {
        let column: ArrayView1<'_, f64> = self.measures.array(name)?;
        Ok(column.to_vec())
    }

    /// A curve, as trial × iteration, with NaN after each run's end.
    pub fn trace(&self, name: &str) -> Result<ArrayView2<'_, f64>> {
        self.measures.matrix(&format!("trace/{name}"))
    }

    /// Whether each trial passed the stopping test.
    pub fn solved(&self) -> impl Iterator<Item = bool> {
        self.status.iter().map(|status| status == Status::Stationary.name())
    }
}

impl Table {
    /// An array with `D` axes.
    pub fn array<D: Dimension>(&self, name: &str) -> Result<ArrayView<'_, f64, D>> {
        let array = self.0.get(name).ok_or_else(|| missing("dataset", name))?;
        let wrong_shape =
            |_| Error::Input(format!("{name:?} cannot have the shape {:?}", array.shape()));
        array.view().into_dimensionality().map_err(wrong_shape)
    }

    /// An array with a row for each trial.
    pub fn matrix(&self, name: &str) -> Result<ArrayView2<'_, f64>> {
        self.array(name)
    }
}
