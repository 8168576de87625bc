//! A study as its TOML file states it.

mod data;
mod solver;

use eht_core::{Options, StopRule, Values};
use serde::Deserialize;

pub(crate) use data::{Case, Data, Source};
pub use solver::{ErrorSequence, MethodName, Solver};

use crate::error::{Error, Result, check_format_version};
use crate::store::ROOT_NAMES;

/// Problems, the solvers to run on each, and what to record.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Study {
    format_version: u32,
    pub(crate) name: String,
    #[serde(default = "one")]
    pub(crate) trials: usize,
    #[serde(default)]
    pub(crate) trace: Vec<Curve>,
    pub(crate) data: Data,
    pub(crate) problem: Terms,
    #[serde(default)]
    stop: Stop,
    #[serde(rename = "solver")]
    pub(crate) solvers: Vec<Solver>,
    #[serde(skip)]
    pub(crate) text: String,
}

fn one() -> usize {
    1
}

/// What can be recorded at every iteration.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Curve {
    Loss,
    Objective,
    Nonzeros,
    Positives,
    Length,
    X,
}

/// The penalty, the box and the start.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Terms {
    pub lambda_pos: f64,
    pub lambda_neg: f64,
    pub lower: Option<f64>,
    pub upper: Option<f64>,
    pub x0: Option<Start>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(untagged, expecting = "a number or a list of numbers")]
pub(crate) enum Start {
    Same(f64),
    Each(Vec<f64>),
}

impl From<Start> for Values {
    fn from(start: Start) -> Self {
        match start {
            Start::Same(value) => value.into(),
            Start::Each(values) => values.into(),
        }
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stop {
    #[serde(default)]
    rule: Rule,
    tolerance: Option<f64>,
    max_iterations: Option<usize>,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Rule {
    #[default]
    Settled,
    Paper,
    Never,
}

impl Study {
    /// Reads a study from its TOML.
    pub fn parse(text: &str) -> Result<Self> {
        let study: Self = toml::from_str(text).map_err(Error::input)?;
        check_format_version(study.format_version.into())?;
        check_names("study", [study.name.as_str()], &ROOT_NAMES)?;
        check_names(
            "solver",
            study.solvers.iter().map(|solver| solver.label.as_str()),
            &["instance"],
        )?;
        check_names("case", study.data.cases()?.iter().map(|case| case.name.as_str()), &[])?;
        Ok(Self { text: text.to_owned(), ..study })
    }

    /// Replaces the number of trials, if the study's data is random.
    #[must_use]
    pub fn with_trials(self, trials: usize) -> Self {
        if matches!(self.data, Data::Quadratic { .. }) { self } else { Self { trials, ..self } }
    }

    /// Keeps only the solvers with these labels.
    #[must_use]
    pub fn with_solvers(mut self, labels: &[&str]) -> Self {
        self.solvers.retain(|solver| labels.contains(&solver.label.as_str()));
        self
    }

    /// The name of its group in the results.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn options(&self) -> Options {
        let mut options = Options::new().with_stop_rule(match self.stop.rule {
            Rule::Settled => StopRule::Settled,
            Rule::Paper => StopRule::Paper,
            Rule::Never => StopRule::Never,
        });
        if let Some(tolerance) = self.stop.tolerance {
            options = options.with_tolerance(tolerance);
        }
        if let Some(limit) = self.stop.max_iterations {
            options = options.with_max_iterations(limit);
        }
        options
    }
}

/// Names become HDF5 groups, which MATLAB and Octave load only as identifiers.
fn check_names<'a>(
    kind: &str,
    names: impl IntoIterator<Item = &'a str>,
    reserved: &[&'a str],
) -> Result<()> {
    let mut taken = reserved.to_vec();
    for name in names {
        let is_identifier = name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        if !is_identifier {
            return Err(Error::Input(format!(
                "the {kind} name {name:?} must be a letter followed by letters, digits and _"
            )));
        }
        if taken.contains(&name) {
            return Err(Error::Input(format!("the {kind} name {name:?} is already in use")));
        }
        taken.push(name);
    }
    if taken.len() == reserved.len() {
        return Err(Error::Input(format!("a study needs at least one {kind}")));
    }
    Ok(())
}
