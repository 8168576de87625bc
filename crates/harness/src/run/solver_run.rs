//! One solver on one instance, under the same limits, clock and charges as any other.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::PoisonError;

use eht_core::{Observer, Status};
use eht_io::{Error, Result};
use eht_problems::{Answer, Failure, Task};
use eht_results::{FAILED, INFIMUM, SAT_OUT, SETUP_SECONDS};

use super::instance::Instance;
use super::quality::infimum;
use super::set_up::{Charge, Shared, WatchedLoss};
use super::timing::{Sample, median_seconds};
use super::trace::Tracer;
use super::{outcome, own_measures};
use crate::entry::{COUNTED, Outcome, PACKAGES};
use crate::study::{Definition, Runner, StudySolver};

/// A solver looks at the clock between its steps, so it may pass the limit by this share and these seconds.
const LATE_SHARE: f64 = 0.1;
const LATE_SECONDS: f64 = 0.1;

pub(super) struct SolverRun<'a> {
    pub study: &'a Definition,
    pub solver: &'a StudySolver,
    pub instance: &'a Instance<'a>,
    pub shared: &'a Shared<'a>,
    pub seed: [u64; 2],
}

/// Why an attempt has no answer.
enum Fault {
    Failure(Failure),
    Panic(Box<dyn Any + Send>),
}

impl SolverRun<'_> {
    /// An `Err` is no solver's fault, and ends the study.
    pub fn outcome(&self) -> Result<Outcome> {
        let (case, instance) = (self.instance.case, self.instance);
        if let Some(objection) = self.solver.solver.objection(case.terms.form(&case.source)) {
            return Ok(outcome::without_point(SAT_OUT, instance, format!("it {objection}")));
        }
        let mut tracer = Tracer::new(self.study, instance);
        let observer = (!self.study.trace.is_empty()).then_some(&mut tracer as &mut dyn Observer);
        let failure = match self.warm_up().and_then(|()| self.attempt(observer)) {
            Ok(answer) => {
                return Ok(self.past_limit(&answer).unwrap_or_else(|| self.judged(answer, tracer)));
            }
            Err(Fault::Panic(payload)) => return Ok(outcome::of_panic(instance, &*payload)),
            Err(Fault::Failure(failure)) => failure,
        };
        let status = match failure {
            Failure::Environment(cause) => return Err(Error::Failed(cause)),
            Failure::Refused(_) => SAT_OUT,
            Failure::OutOfTime(_) => Status::TimeLimit.name(),
            Failure::NotFinite => Status::Diverged.name(),
            Failure::Failed(_) => FAILED,
        };
        Ok(outcome::without_point(status, instance, failure))
    }

    /// Another language may compile or import on its first call, so that call is not the one that counts.
    fn warm_up(&self) -> std::result::Result<(), Fault> {
        let thread = match self.solver.runner {
            _ if self.study.repeats == Some(1) => return Ok(()),
            Runner::Function => None,
            Runner::Command { stays_up: true, .. } => rayon::current_thread_index(),
            Runner::Native | Runner::Command { .. } => return Ok(()),
        };
        let mut warmed = self.solver.warmed.lock().unwrap_or_else(PoisonError::into_inner);
        if warmed.insert((self.instance.case.id.family.clone(), thread)) {
            // All threads share one function, so the others wait until it is warm.
            let _held = thread.is_none().then_some(warmed);
            self.attempt(None)?;
        }
        Ok(())
    }

    fn attempt(&self, observer: Option<&mut dyn Observer>) -> std::result::Result<Answer, Fault> {
        let (study, data) = (self.study, &self.instance.data);
        let options = study.stop.options().with_screening(self.solver.screening);
        let options = options.with_control(study.control.without_watcher());
        let loss = WatchedLoss::new(&self.shared.problem);
        let problem = loss.problem().map_err(|error| Fault::Failure(error.into()))?;
        let observer = observer.map(|it| it as &mut dyn Observer);
        let mut task = Task::new(&data.train, &problem, &options, observer)
            .with_products(study.products)
            .with_validation(data.validation.as_ref());
        (task.owner, task.grid, task.seed) =
            (Some(&data.train), self.instance.case.terms.grid, self.seed);
        let solved = catch_unwind(AssertUnwindSafe(|| self.solver.solver.solve(task)));
        let mut answer = solved.map_err(Fault::Panic)?.map_err(Fault::Failure)?;
        // An outside solver is handed L_f whether it reads it or not.
        if self.solver.runner == Runner::Native {
            answer.effort.used_lipschitz |= loss.gave_lipschitz();
        }
        Ok(answer)
    }

    /// An answer that took more than the limits allow is none, whoever gives it.
    fn past_limit(&self, Answer { effort, .. }: &Answer) -> Option<Outcome> {
        let stop = &self.study.stop;
        // Without its own word, a command's time includes its start, which has a limit of its own.
        let seconds = effort.seconds.filter(|&it| {
            Some(it) != effort.wall_seconds || self.solver.runner == Runner::Function
        });
        let (status, cause) = match (effort.iterations, seconds) {
            (Some(count), _) if count > stop.max_iterations as f64 => (
                Status::IterationLimit,
                format!("it took {count} iterations, and the limit is {}", stop.max_iterations),
            ),
            (_, Some(seconds))
                if seconds > (1.0 + LATE_SHARE) * stop.max_seconds + LATE_SECONDS =>
            {
                (
                    Status::TimeLimit,
                    format!("it took {seconds:.2} s, and the limit is {}", stop.max_seconds),
                )
            }
            _ => return None,
        };
        Some(outcome::without_point(status.name(), self.instance, cause))
    }

    fn judged(&self, mut answer: Answer, tracer: Tracer<'_>) -> Outcome {
        let (instance, effort) = (self.instance, answer.effort);
        let charge = match self.study.charges_setup {
            true => self.shared.charge(!effort.used_data_alone, effort.used_lipschitz),
            false => Charge::default(),
        };
        let (first, typical) = (effort.seconds.unwrap_or(f64::NAN), self.typical_seconds(&answer));
        answer.effort.seconds = Some(typical + charge.seconds);
        answer.effort.work =
            effort.work.map(|work| (work + charge.work) / self.shared.unit_of_work);

        let mut outcome = outcome::of_answer(instance, &answer);
        let record = &mut outcome.record;
        if self.study.charges_setup {
            record.number(SETUP_SECONDS, charge.seconds);
        }
        if instance.has_classes() {
            record.number(INFIMUM, infimum(instance, &self.shared.problem, &answer.x));
        }
        if self.solver.runner != Runner::Native && !effort.is_self_reported {
            record.mark(COUNTED, "");
        }
        if !answer.packages.is_empty() {
            record.mark(PACKAGES, &answer.packages);
        }
        own_measures::add_to(record, instance, &answer.measures);
        let pace = if first > 0.0 { typical / first } else { 1.0 };
        tracer.add_to(record, &answer.curves, |seconds| pace * seconds + charge.seconds);
        outcome
    }

    fn typical_seconds(&self, first: &Answer) -> f64 {
        let sample = |answer: &Answer| {
            let seconds = answer.effort.seconds.unwrap_or(f64::NAN);
            Sample { seconds, spent: seconds.max(answer.effort.wall_seconds.unwrap_or(0.0)) }
        };
        // Starting a process is never quick, and a run that the clock ended would only show the limit again.
        let repeats = match self.solver.runner {
            _ if first.status == Status::TimeLimit => Some(1),
            Runner::Command { stays_up: false, .. } => self.study.repeats.or(Some(1)),
            _ => self.study.repeats,
        };
        median_seconds(sample(first), repeats, || self.attempt(None).ok().as_ref().map(sample))
    }
}
