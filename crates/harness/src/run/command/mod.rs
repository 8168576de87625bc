//! A solver in any language. It gets a problem file, and is believed only about what it cost.

mod answer;
mod export;
mod process;

use std::path::Path;
use std::sync::{Mutex, PoisonError};

use eht_core::{Problem, Status};
use tempfile::TempDir;

use super::instance::Instance;
use super::outcome::Totals;
use crate::entry::{FAILED, Outcome};
use crate::error::{Error, Result};
use crate::study::{Command, Study};
use answer::Answer;
use process::Ending;

const PROBLEM_FILE: &str = "problem.h5";

/// A child inherits the HDF5 files that any thread has open, and with them their locks. So
/// starting one and having such a file open never overlap.
fn exclusively<T>(work: impl FnOnce() -> T) -> T {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    work()
}

/// One instance, ready to be handed to commands.
pub(super) struct Handover<'a> {
    study: &'a Study,
    instance: &'a Instance<'a>,
    problem: &'a Problem<'a>,
}

impl<'a> Handover<'a> {
    pub fn new(study: &'a Study, instance: &'a Instance<'a>, problem: &'a Problem<'a>) -> Self {
        Self { study, instance, problem }
    }

    /// Each command has a folder and a copy of its own, so that it cannot spoil another's trial.
    /// An `Err` is a copy that cannot be written, for which no solver is blamed.
    pub fn run(&self, command: &Command) -> Result<Outcome> {
        let failure = |cause| Ok(Outcome::without_point(FAILED, self.instance, cause));
        let stop = &self.study.stop;
        let tolerance = match eht_core::internal::tolerance(self.problem, &stop.options()) {
            Ok(tolerance) => tolerance,
            Err(cause) => return failure(Error::from(cause)),
        };
        let folder = TempDir::with_prefix("eht-");
        let folder = folder.map_err(|cause| Error::writing(&std::env::temp_dir(), cause))?;
        let path = folder.path().join(PROBLEM_FILE);
        let written = export::write(&path, self.instance, self.problem, stop, tolerance);
        written.map_err(|cause| Error::writing(&path, cause))?;
        self.run_in(folder.path(), command, tolerance).or_else(failure)
    }

    fn run_in(&self, folder: &Path, command: &Command, tolerance: f64) -> Result<Outcome> {
        let limit = self.study.stop.max_seconds + command.startup_seconds;
        let Ending::Answered { file, wall_seconds } = process::run(command, folder, limit)? else {
            let cause = format!("killed after {limit} s");
            return Ok(Outcome::without_point(Status::TimeLimit.name(), self.instance, cause));
        };
        let answer = exclusively(|| Answer::read(&file, self.problem.dim()));
        let mut outcome = self.judge(
            answer.map_err(|error| error.within("its answer"))?,
            tolerance,
            wall_seconds,
        )?;
        outcome.record.number("wall_seconds", wall_seconds);
        Ok(outcome)
    }

    fn judge(&self, answer: Answer, tolerance: f64, wall_seconds: f64) -> Result<Outcome> {
        let Answer { x, iterations, gradients, values, seconds } = answer;
        if !x.iter().all(|x| x.is_finite()) {
            return Ok(Outcome::without_point(
                Status::Diverged.name(),
                self.instance,
                "x is not finite",
            ));
        }
        let objective = self.problem.objective(&x)?;
        let residual = self.problem.residual(&x).unwrap_or(f64::NAN);
        let (stop, most_iterations) = (&self.study.stop, self.study.stop.max_iterations as f64);
        let status = if !(objective + residual).is_finite() {
            Status::Diverged
        } else if seconds > stop.max_seconds {
            Status::TimeLimit
        } else if iterations > most_iterations
            || (iterations == most_iterations && residual > tolerance)
        {
            Status::IterationLimit
        } else if residual <= tolerance {
            Status::Stationary
        } else {
            Status::Stopped
        };
        let seconds = if seconds.is_nan() { wall_seconds } else { seconds };
        let totals = Totals { iterations, gradients, values, seconds, objective, residual };
        Ok(Outcome::at_point(status.name(), self.instance, &x, totals))
    }
}
