//! When a study's runs stop, what they record, and how they are judged.

use eht_core::{Options, StopRule};
use eht_io::{Result, ensure};
use eht_results::{Criteria, ReportChoices};
use serde::Deserialize;

/// What can be recorded at every iteration.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq, strum::Display, strum::EnumString)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub(crate) enum Curve {
    Loss,
    Objective,
    Nonzeros,
    Positives,
    Length,
    X,
    Error,
    Residual,
    Gradients,
    Seconds,
}

#[derive(Clone, Debug, Deserialize, PartialEq)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Stop {
    rule: StopRule,
    tolerance: Option<f64>,
    pub max_iterations: usize,
    pub max_seconds: f64,
}

impl Default for Stop {
    fn default() -> Self {
        let (max_iterations, max_seconds) = (Options::new().max_iterations(), f64::INFINITY);
        Self { rule: StopRule::Settled, tolerance: None, max_iterations, max_seconds }
    }
}

impl Stop {
    pub fn runs_to_its_limit(&self) -> bool {
        self.rule == StopRule::Never
    }

    pub fn options(&self) -> Options {
        let options = Options::new().with_stop_rule(self.rule);
        let options =
            options.with_max_iterations(self.max_iterations).with_max_seconds(self.max_seconds);
        match self.tolerance {
            Some(tolerance) => options.with_tolerance(tolerance),
            None => options,
        }
    }
}

/// What counts as success, under this stopping rule.
pub(super) fn criteria(report: &ReportChoices, stop: &Stop) -> Result<Criteria> {
    // The paper counts a run as solved whatever its F.
    let usual = if stop.rule == StopRule::Paper { f64::INFINITY } else { 1e-3 };
    let objective = report.objective_tolerance.unwrap_or(usual);
    let recovery = report.recovery_tolerance.unwrap_or(0.01);
    ensure!(objective >= 0.0, "objective_tolerance is {objective}, but must be 0 or more");
    ensure!(recovery >= 0.0, "recovery_tolerance is {recovery}, but must be 0 or more");
    Ok(Criteria { objective_tolerance: objective, recovery_tolerance: recovery })
}
