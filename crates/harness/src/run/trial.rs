//! Some solvers of a study on one instance.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use eht_core::{Loss, Observer, Problem, Status};
use eht_io::{Error, Result};
use eht_problems::{Failure, Task, USUAL_GRADIENTS};
use eht_results::{FAILED, REFERENCE_OBJECTIVE, RELATIVE_NOISE, SETUP_SECONDS};

use super::instance::Instance;
use super::quality::relative_noise;
use super::reference::reference_objective;
use super::trace::Tracer;
use super::{optimum, outcome};
use crate::digest::Digest;
use crate::entry::{Content, Entry, Outcome, Record};
use crate::plan::{RemainingWork, SolverPlan};
use crate::study::{Case, Definition};

pub(super) struct Trial<'a> {
    pub study: &'a Definition,
    pub solvers: &'a [SolverPlan],
    pub case: &'a Case,
    pub case_key: Digest,
    pub seed: u64,
    pub number: usize,
}

impl Trial<'_> {
    /// Hands over each run as it ends. An `Err` is no solver's fault, and ends the study.
    pub fn run(&self, work: &RemainingWork, store: &dyn Fn(Entry) -> Result<()>) -> Result<()> {
        let within =
            |error: Error| error.within(format!("{}, trial {}", self.case.id.label, self.number));
        let store = |content| store(Entry { case: self.case_key, trial: self.number, content });
        self.check_cancelled()?;
        let mut instance =
            Instance::draw(self.case, self.seed, self.number as u64).map_err(within)?;
        let mut record = std::mem::take(&mut instance.data.facts);
        record.number("checksum", instance.checksum().into());
        instance.data.truth.iter().for_each(|truth| record.vector("x_true", truth));
        relative_noise(&instance).into_iter().for_each(|it| record.number(RELATIVE_NOISE, it));
        instance.size().into_iter().for_each(|size| record.count("size", size));

        let started = Instant::now();
        let loss = instance.data.train.loss(self.study.products, USUAL_GRADIENTS);
        let shared = (loss.as_deref().map_err(Error::input))
            .and_then(|loss| set_up(&instance, loss, started, &mut record))
            .map_err(|cause| format!("in the set-up, {cause}"));
        if work.instance {
            if self.study.proves {
                let problem = shared.as_ref().ok().map(|shared| &shared.problem);
                optimum::record(&instance, problem, &self.study.control, &mut record);
                self.check_cancelled()?;
            }
            store(Content::Instance(record))?;
        }
        for &solver in &work.solvers {
            let outcome = match &shared {
                Ok(shared) => self.solve(solver, &instance, shared).map_err(within)?,
                Err(cause) => outcome::without_point(FAILED, &instance, cause),
            };
            // A run that was cut short is not stored, so that the next one does it again.
            self.check_cancelled()?;
            store(Content::Run(self.solvers[solver].key, outcome))?;
        }
        Ok(())
    }

    fn solve(&self, solver: usize, instance: &Instance, shared: &Shared) -> Result<Outcome> {
        let (study, entry) = (self.study, &self.study.solvers[solver]);
        let options = study.stop.options().with_screening(entry.screening);
        let options = options.with_control(study.control.without_watcher());
        let mut tracer = Tracer::new(study, instance);
        let observer = (!study.trace.is_empty()).then_some(&mut tracer as &mut dyn Observer);
        let mut task = Task::new(&instance.data.train, &shared.problem, &options, observer)
            .with_products(study.products)
            .with_validation(instance.data.validation.as_ref());
        (task.owner, task.grid) = (Some(&instance.data.train), self.case.terms.grid);
        let failure = match catch_unwind(AssertUnwindSafe(|| entry.solver.solve(task))) {
            Ok(Ok(mut answer)) => {
                let is_charged = study.charges_setup && !answer.effort.used_data_alone;
                let charge = if is_charged { shared.loss_seconds } else { 0.0 };
                answer.effort.seconds = answer.effort.seconds.map(|seconds| seconds + charge);
                let mut outcome = outcome::of_answer(instance, &answer);
                if study.charges_setup {
                    outcome.record.number(SETUP_SECONDS, charge);
                }
                tracer.add_to(&mut outcome.record, &answer.curves, charge);
                return Ok(outcome);
            }
            Ok(Err(failure)) => failure,
            Err(payload) => return Ok(outcome::of_panic(instance, &*payload)),
        };
        let status = match failure {
            Failure::Environment(cause) => return Err(Error::Failed(cause)),
            Failure::OutOfTime(_) => Status::TimeLimit.name(),
            Failure::NotFinite => Status::Diverged.name(),
            _ => FAILED,
        };
        Ok(outcome::without_point(status, instance, failure))
    }

    fn check_cancelled(&self) -> Result<()> {
        if self.study.control.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }
}

/// What the solvers of a trial share.
struct Shared<'l> {
    problem: Problem<'l>,
    /// The time that it took to make the loss, with any Gram matrix.
    loss_seconds: f64,
}

/// It is timed apart, so that the first solver does not pay for the rest.
fn set_up<'l>(
    instance: &Instance<'_>,
    loss: &'l dyn Loss,
    started: Instant,
    record: &mut Record,
) -> Result<Shared<'l>> {
    // A Gram matrix is formed by the first evaluator.
    drop(loss.evaluator());
    let loss_seconds = started.elapsed().as_secs_f64();
    let (problem, lambda) = instance.problem(loss)?;
    record.number(SETUP_SECONDS, started.elapsed().as_secs_f64());
    record.number(
        "lipschitz",
        if instance.has_lipschitz() {
            problem.lipschitz().map_err(Error::input)?
        } else {
            f64::NAN
        },
    );
    record.number(
        "objective_at_zero",
        problem.objective(&vec![0.0; problem.dim()]).map_err(Error::input)?,
    );
    record.number(REFERENCE_OBJECTIVE, reference_objective(instance, &problem)?);
    if let Some(lambda) = lambda {
        record.number("lambda", lambda);
    }
    Ok(Shared { problem, loss_seconds })
}
