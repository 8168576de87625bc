//! Some solvers of a study on one instance.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use eht_core::{Loss, Method, Observer, Problem, Status, solve};

use super::command::Handover;
use super::instance::Instance;
use super::outcome::Totals;
use super::trace::Tracer;
use crate::digest::Digest;
use crate::entry::{Content, Entry, FAILED, Outcome, Record};
use crate::error::{Error, Result};
use crate::plan::{Remainder, SolverPlan};
use crate::study::{Case, Runner, Study};

pub(super) struct Trial<'a> {
    pub study: &'a Study,
    pub solvers: &'a [SolverPlan],
    pub case: &'a Case,
    pub case_key: Digest,
    pub seed: u64,
    pub number: usize,
}

impl Trial<'_> {
    /// Hands over each run as it ends. An `Err` is no solver's fault, and ends the study.
    pub fn run(&self, remainder: &Remainder, store: &dyn Fn(Entry) -> Result<()>) -> Result<()> {
        let within =
            |error: Error| error.within(format!("{}, trial {}", self.case.id.label, self.number));
        let store = |content| store(Entry { case: self.case_key, trial: self.number, content });
        let instance = Instance::draw(self.case, self.seed, self.number as u64).map_err(within)?;
        let mut record = Record::default();
        record.number("checksum", instance.train.checksum().into());
        if let Some(truth) = &instance.truth {
            record.vector("x_true", truth);
        }

        let started = Instant::now();
        let loss = instance.loss();
        let problem = (loss.as_deref().map_err(Error::input))
            .and_then(|loss| set_up(&instance, loss, started, &mut record));
        if remainder.instance {
            store(Content::Instance(record))?;
        }
        for &solver in &remainder.solvers {
            let outcome = match &problem {
                Ok(problem) => self.run_solver(solver, &instance, problem).map_err(within)?,
                Err(cause) => {
                    Outcome::without_point(FAILED, &instance, format!("in the set-up, {cause}"))
                }
            };
            store(Content::Run { solver: self.solvers[solver].key, outcome })?;
        }
        Ok(())
    }

    fn run_solver(
        &self,
        solver: usize,
        instance: &Instance<'_>,
        problem: &Problem<'_>,
    ) -> Result<Outcome> {
        match &self.study.solvers[solver].runner {
            Runner::Command(command) => Handover::new(self.study, instance, problem).run(command),
            Runner::Method { method, .. } => {
                let run = AssertUnwindSafe(|| run_method(self.study, &**method, instance, problem));
                Ok(catch_unwind(run)
                    .unwrap_or_else(|payload| Outcome::of_panic(instance, &*payload)))
            }
        }
    }
}

/// What the solvers share is timed apart, so that the first does not pay for the rest.
fn set_up<'l>(
    instance: &Instance<'_>,
    loss: &'l dyn Loss,
    started: Instant,
    record: &mut Record,
) -> Result<Problem<'l>> {
    let (problem, lambda) = instance.problem(loss)?;
    // A Gram matrix is formed by the first evaluator, unless L_f has needed it.
    drop(loss.evaluator());
    record.number("setup_seconds", started.elapsed().as_secs_f64());
    record.number("lipschitz", problem.lipschitz()?);
    record.number("objective_at_zero", problem.objective(&vec![0.0; problem.dim()])?);
    if let Some(lambda) = lambda {
        record.number("lambda", lambda);
    }
    Ok(problem)
}

fn run_method(
    study: &Study,
    method: &dyn Method,
    instance: &Instance<'_>,
    problem: &Problem<'_>,
) -> Outcome {
    let mut tracer = Tracer::new(study, instance.columns());
    let observer = (!study.trace.is_empty()).then_some(&mut tracer as &mut dyn Observer);
    let solution = match solve(problem, method, &study.stop.options(), observer) {
        Ok(solution) => solution,
        Err(cause @ eht_core::Error::OutOfTime) => {
            return Outcome::without_point(Status::TimeLimit.name(), instance, cause);
        }
        Err(cause) => return Outcome::without_point(FAILED, instance, cause),
    };
    let totals = Totals {
        iterations: solution.iterations() as f64,
        gradients: solution.gradients() as f64,
        values: solution.values() as f64,
        seconds: solution.seconds(),
        objective: solution.objective(),
        residual: solution.residual(),
    };
    let mut outcome = Outcome::at_point(solution.status().name(), instance, solution.x(), totals);
    tracer.add_to(&mut outcome.record);
    outcome
}
