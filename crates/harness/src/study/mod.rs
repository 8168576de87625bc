//! A study, from its TOML file to the cases and solvers that it spans.

mod data;
mod data_file;
mod family;
mod grid;
mod settings;
mod solver;
mod syntax;
mod terms;

use std::fmt::Debug;
use std::path::Path;
use std::sync::Arc;

use eht_core::{Auto, Method};
use serde::Deserialize;

pub(crate) use data::Kind;
pub(crate) use family::Case;
pub(crate) use settings::{Curve, Stop};
pub(crate) use solver::{Command, Runner, Solver};
pub(crate) use terms::Start;

use crate::error::{Error, Result, check_format_version};
use crate::identity::{Identity, make_distinct};
use crate::results::Criteria;
use crate::store::{MAX_TEXT_BYTES, ROOT_NAMES};
use family::{Family, MAX_CASES};
use solver::{MAX_SOLVERS, SolverKeys, check_parameters};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StudyKeys {
    #[serde(rename = "format_version")]
    _format_version: Option<u32>,
    name: Option<String>,
    trials: Option<usize>,
    seed: Option<u64>,
    trace: Option<Vec<Curve>>,
    trace_iterations: Option<usize>,
    data: Option<data::Data>,
    problem: Option<terms::TermKeys>,
    #[serde(default)]
    family: Vec<Family>,
    #[serde(default)]
    stop: Stop,
    #[serde(default)]
    report: settings::ReportKeys,
    #[serde(default)]
    solver: Vec<SolverKeys>,
}

#[derive(Deserialize)]
struct Version {
    format_version: Option<f64>,
}

/// Problems, the solvers to run on each, and what to record. All of it has been checked, and its
/// data files have been read.
///
/// The manual's page *Studies* lists the keys of its TOML, and the [crate's page](crate) has an example.
#[derive(Clone)]
pub struct Study {
    pub(crate) id: Identity,
    pub(crate) text: String,
    pub(crate) trials: usize,
    pub(crate) seed: u64,
    pub(crate) trace: Vec<Curve>,
    pub(crate) trace_iterations: usize,
    pub(crate) stop: Stop,
    pub(crate) criteria: Criteria,
    pub(crate) cases: Vec<Case>,
    pub(crate) solvers: Vec<Solver>,
}

impl Study {
    /// Reads a study's file. The paths in it start from its folder.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let (folder, stem) = (path.parent().unwrap_or(path), path.file_stem().unwrap_or_default());
        let text = eht_tables::text::read(path).map_err(Error::input);
        let study = text.and_then(|text| Self::build(&text, folder, &stem.to_string_lossy()));
        study.map_err(|error| error.within(path.display()))
    }

    /// Reads a study from its TOML. The paths in it start from the current folder.
    pub fn parse(text: &str) -> Result<Self> {
        Self::build(text, Path::new(""), "study")
    }

    fn build(text: &str, folder: &Path, default_name: &str) -> Result<Self> {
        if text.len() > MAX_TEXT_BYTES {
            return Err(Error::Input(format!("a study may have at most {MAX_TEXT_BYTES} bytes")));
        }
        // A newer format may have keys that this one lacks, so its version is the first complaint.
        syntax::parse::<Version>(text)?.format_version.map_or(Ok(()), check_format_version)?;
        let keys: StudyKeys = syntax::parse(text)?;
        let families = match (keys.data, keys.problem, keys.family.is_empty()) {
            (Some(data), Some(problem), true) => vec![Family { label: None, data, problem }],
            (None, None, false) => keys.family,
            _ => {
                return Err(Error::input(
                    "give both [data.…] and [problem], or else [[family]] tables",
                ));
            }
        };
        let mut id = Identity::new(keys.name.as_deref().unwrap_or(default_name), Vec::new())?;
        make_distinct("study", [&mut id], &ROOT_NAMES)?;
        let options = keys.stop.options();
        check_parameters(&Auto::new(), &options)?;
        let mut trace = keys.trace.unwrap_or_else(|| vec![Curve::Objective]);
        trace.sort_by_key(|&curve| curve as u8);
        trace.dedup();

        let mut study = Self {
            id,
            text: text.to_owned(),
            trials: keys.trials.unwrap_or(1),
            seed: keys.seed.unwrap_or(1),
            trace,
            trace_iterations: keys.trace_iterations.unwrap_or(3000).min(keys.stop.max_iterations),
            criteria: keys.report.criteria(&keys.stop)?,
            stop: keys.stop,
            cases: cases_of(&families, folder)?,
            solvers: Vec::new(),
        };
        for keys in &keys.solver {
            study.add_solvers(keys.solvers(&options, folder)?)?;
        }
        Ok(study)
    }

    /// Adds your own method, after the study's solvers.
    ///
    /// Its `Debug` text must show every parameter that is chosen at run time, as a derived one
    /// does. That is how a stored run is known to be this method's.
    pub fn with_solver(
        mut self,
        label: &str,
        method: impl Method + Debug + Send + 'static,
    ) -> Result<Self> {
        let definition = format!("{label:?} {} {method:?}", std::any::type_name_of_val(&method));
        let runner = Runner::Method { method: Arc::new(method), definition };
        self.add_solvers(vec![Solver { id: Identity::new(label, Vec::new())?, runner }])?;
        Ok(self)
    }

    fn add_solvers(&mut self, solvers: Vec<Solver>) -> Result<()> {
        self.solvers.extend(solvers);
        if self.solvers.len() > MAX_SOLVERS {
            return Err(Error::Input(format!("a study may have at most {MAX_SOLVERS} solvers")));
        }
        // Names that were parted before are made again, so that the order of adding has no say.
        self.solvers
            .iter_mut()
            .for_each(|solver| solver.id.name = crate::identity::identifier(&solver.id.label));
        make_distinct("solver", self.solvers.iter_mut().map(|solver| &mut solver.id), &["instance"])
    }

    /// Replaces the number of trials.
    #[must_use]
    pub fn with_trials(self, trials: usize) -> Self {
        Self { trials, ..self }
    }

    /// A case with nothing random has one, since copies would pass for evidence.
    pub(crate) fn trials_of(&self, case: &Case) -> usize {
        if case.is_random() { self.trials } else { 1 }
    }

    /// Internal: keeps only the solvers with these labels.
    #[doc(hidden)]
    #[must_use]
    pub fn with_only(mut self, labels: &[&str]) -> Self {
        self.solvers.retain(|solver| labels.contains(&solver.id.label.as_str()));
        self
    }

    /// The name of its group in `results.h5`.
    pub fn name(&self) -> &str {
        &self.id.name
    }
}

fn cases_of(families: &[Family], folder: &Path) -> Result<Vec<Case>> {
    let mut cases: Vec<Case> = Vec::new();
    for family in families {
        let more = family.cases(folder).map_err(|error| match &family.label {
            Some(label) => error.within(format!("family {label:?}")),
            None => error,
        })?;
        let label = &more[0].id.family;
        if cases.iter().any(|case| case.id.family == *label) {
            return Err(Error::Input(format!(
                "two families are called {label:?}; give each its own label"
            )));
        }
        cases.extend(more);
        if cases.len() > MAX_CASES {
            return Err(Error::Input(format!("a study may have at most {MAX_CASES} cases")));
        }
    }
    make_distinct("case", cases.iter_mut().map(|case| &mut case.id), &[])?;
    Ok(cases)
}
