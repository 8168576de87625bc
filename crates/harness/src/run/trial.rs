//! Every solver of a study on one instance.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use eht_core::{Loss, Method, Observer, Problem, Status, solve};

use super::command::Handover;
use super::instance::Instance;
use super::outcome::{FAILED, Outcome, Totals};
use super::record::{Record, stack};
use super::trace::Tracer;
use crate::error::Result;
use crate::results::{CaseResults, SolverResults};
use crate::study::{Case, Runner, Solver, Study};

pub(super) struct Trial {
    number: usize,
    instance: Record,
    solvers: Vec<Outcome>,
}

impl Trial {
    pub fn run(study: &Study, case: &Case, seed: u64, number: usize) -> Result<Self> {
        let instance = Instance::draw(case, seed, number as u64)?;
        let mut record = Record::default();
        record.number("checksum", instance.train.checksum().into());
        if let Some(truth) = &instance.truth {
            record.vector("x_true", truth);
        }

        let solvers = run_solvers(study, &instance, &mut record).unwrap_or_else(|cause| {
            let failure =
                |_| Outcome::without_point(FAILED, &instance, format!("in the set-up, {cause}"));
            study.solvers.iter().map(failure).collect()
        });
        Ok(Self { number, instance: record, solvers })
    }
}

/// An `Err` is the instance's fault. A solver's fault is in its own outcome.
fn run_solvers(
    study: &Study,
    instance: &Instance<'_>,
    record: &mut Record,
) -> Result<Vec<Outcome>> {
    let started = Instant::now();
    let loss = instance.loss()?;
    let problem = set_up(instance, &*loss, started, record)?;
    let handover = Handover::new(study, instance, &problem);
    let run_solver = |solver: &Solver| match &solver.runner {
        Runner::Command(command) => handover.run(command),
        Runner::Method(method) => {
            let run = AssertUnwindSafe(|| run_method(study, &**method, instance, &problem));
            catch_unwind(run).unwrap_or_else(|payload| Outcome::of_panic(instance, &*payload))
        }
    };
    Ok(study.solvers.iter().map(run_solver).collect())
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

pub(super) fn collect_case(study: &Study, case: &Case, trials: Vec<Trial>) -> CaseResults {
    let solvers = study.solvers.iter().enumerate().map(|(index, solver)| {
        let runs = trials.iter().map(|trial| &trial.solvers[index]);
        SolverResults {
            id: solver.id.clone(),
            is_command: matches!(solver.runner, Runner::Command(_)),
            status: runs.clone().map(|run| run.status.to_owned()).collect(),
            messages: runs.clone().map(|run| run.message.clone()).collect(),
            measures: stack(&runs.map(|run| &run.record).collect::<Vec<_>>()),
        }
    });
    let parameters = case.source.parameters.iter().copied().chain(case.terms.parameters());
    CaseResults {
        id: case.id.clone(),
        trials: trials.iter().map(|trial| trial.number as i32).collect(),
        parameters: parameters.map(|(name, value)| (name.to_owned(), value)).collect(),
        instance: stack(&trials.iter().map(|trial| &trial.instance).collect::<Vec<_>>()),
        solvers: solvers.collect(),
    }
}
