//! What the solvers of a trial share, and what each part of it has cost.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use eht_core::{Coordinates, Evaluator, LinearModel, Loss, Problem};
use eht_io::{Error, Result};
use eht_linalg::work::Meter;
use eht_linalg::{Access, Matrix};
use eht_problems::{LossData, LossKind, USUAL_GRADIENTS};
use eht_results::{LIPSCHITZ_SECONDS, REFERENCE_OBJECTIVE, SETUP_SECONDS};

use super::instance::Instance;
use super::reference::reference_objective;
use super::timing::{Sample, median_seconds};
use crate::entry::Record;
use crate::study::Definition;

/// The seconds and the multiply-adds of one part.
#[derive(Clone, Copy, Default)]
pub(super) struct Charge {
    pub seconds: f64,
    pub work: f64,
}

fn charged<T>(task: impl FnOnce() -> T) -> (T, Charge) {
    let (started, meter) = (Instant::now(), Meter::start());
    let result = task();
    (result, Charge { seconds: started.elapsed().as_secs_f64(), work: meter.read() as f64 })
}

/// A loss with any Gram matrix and with L_f.
pub(super) struct PreparedLoss<'l> {
    pub loss: Box<dyn Loss + 'l>,
    /// What the loss took, with its Gram matrix, and then what L_f took.
    charges: [Charge; 2],
}

impl<'l> PreparedLoss<'l> {
    /// It is timed apart, so that the first solver does not pay for the rest.
    pub fn new(study: &Definition, instance: &'l Instance<'_>) -> Result<Self> {
        let mut first = Self::once(study, instance)?;
        let mut samples = vec![first.charges];
        let sample = |[loss, lipschitz]: [Charge; 2]| {
            let seconds = loss.seconds + lipschitz.seconds;
            Sample { seconds, spent: seconds }
        };
        let typical = median_seconds(sample(first.charges), study.repeats, || {
            samples.push(Self::once(study, instance).ok()?.charges);
            samples.last().copied().map(sample)
        });
        let distance = |charges: &[Charge; 2]| (sample(*charges).seconds - typical).abs();
        first.charges = samples
            .into_iter()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .unwrap_or_default();
        Ok(first)
    }

    fn once(study: &Definition, instance: &'l Instance<'_>) -> Result<Self> {
        let (loss, for_loss) = charged(|| {
            // A Gram matrix is formed by the first evaluator.
            instance
                .data
                .train
                .loss(study.products, USUAL_GRADIENTS)
                .inspect(|it| drop(it.evaluator()))
        });
        let loss = loss.map_err(Error::input)?;
        let is_given =
            instance.data.stated.lipschitz.is_some() || instance.case.source.paper_lipschitz;
        let (_, for_lipschitz) = charged(|| (!is_given).then(|| loss.lipschitz()));
        Ok(Self { loss, charges: [for_loss, for_lipschitz] })
    }
}

/// The problem of one trial.
pub(super) struct Shared<'l> {
    pub problem: Problem<'l>,
    charges: [Charge; 2],
    /// Whether the loss has a Gram matrix, from which L_f then comes.
    has_gram: bool,
    /// The multiply-adds of one product with the matrix, or NaN if they are not counted.
    pub unit_of_work: f64,
}

impl<'l> Shared<'l> {
    /// Adds to the instance's record what is known before any solver runs.
    pub fn new(
        instance: &Instance<'_>,
        prepared: &'l PreparedLoss<'_>,
        record: &mut Record,
    ) -> Result<Self> {
        let (loss, charges @ [for_loss, for_lipschitz]) = (&*prepared.loss, prepared.charges);
        let (problem, lambda) = instance.problem(loss)?;
        record.number(SETUP_SECONDS, for_loss.seconds + for_lipschitz.seconds);
        record.number(LIPSCHITZ_SECONDS, for_lipschitz.seconds);
        let lipschitz = match problem.lipschitz() {
            Err(eht_core::Error::NoLipschitz) => f64::NAN,
            known => known.map_err(Error::input)?,
        };
        record.number("lipschitz", lipschitz);
        record.number(
            "objective_at_zero",
            problem.objective(&vec![0.0; problem.dim()]).map_err(Error::input)?,
        );
        record.number(REFERENCE_OBJECTIVE, reference_objective(instance, &problem)?);
        if let Some(lambda) = lambda {
            record.number("lambda", lambda);
        }
        let has_gram = loss.is_quadratic() && loss.linear_model().is_none();
        Ok(Self { problem, charges, has_gram, unit_of_work: unit_of_work(&instance.data.train) })
    }

    /// What a run owes for the parts that it has used.
    pub fn charge(&self, used_loss: bool, used_lipschitz: bool) -> Charge {
        let used = [used_loss || (used_lipschitz && self.has_gram), used_lipschitz];
        let parts = self.charges.iter().zip(used).filter(|(_, is_used)| *is_used);
        parts.fold(Charge::default(), |sum, (part, _)| Charge {
            seconds: sum.seconds + part.seconds,
            work: sum.work + part.work,
        })
    }
}

fn unit_of_work(data: &LossData<'_>) -> f64 {
    let shape @ (rows, columns) = data.matrix.shape();
    let count = match (&data.kind, &data.matrix) {
        (LossKind::Own(_), _) => 0,
        (_, Matrix::Operator(_)) => {
            data.matrix.view().into_operator(Access::InPlace).map_or(0, |operator| {
                charged(|| operator.adjoint(&vec![0.0; rows], &mut vec![0.0; columns])).1.work
                    as usize
            })
        }
        (_, stored) => stored.storage().entries(shape),
    };
    if count > 0 { count as f64 } else { f64::NAN }
}

/// A problem's loss, which notes whether it has been asked for L_f.
pub(super) struct WatchedLoss<'l> {
    problem: &'l Problem<'l>,
    was_asked: AtomicBool,
}

impl<'l> WatchedLoss<'l> {
    pub fn new(problem: &'l Problem<'l>) -> Self {
        Self { problem, was_asked: AtomicBool::new(false) }
    }

    /// The same problem on this loss.
    pub fn problem(&self) -> eht_core::Result<Problem<'_>> {
        Problem::new(self, self.problem.penalty().clone())?.with_start(self.problem.start())
    }

    pub fn gave_lipschitz(&self) -> bool {
        self.was_asked.load(Relaxed)
    }
}

impl Loss for WatchedLoss<'_> {
    fn dim(&self) -> usize {
        self.problem.dim()
    }

    fn lipschitz(&self) -> Option<f64> {
        self.was_asked.store(true, Relaxed);
        self.problem.lipschitz().ok()
    }

    fn is_quadratic(&self) -> bool {
        self.problem.loss().is_quadratic()
    }

    fn evaluator(&self) -> Box<dyn Evaluator + '_> {
        self.problem.loss().evaluator()
    }

    fn linear_model(&self) -> Option<&dyn LinearModel> {
        self.problem.loss().linear_model()
    }

    fn coordinates(&self) -> Option<Box<dyn Coordinates + '_>> {
        self.problem.loss().coordinates()
    }

    fn coordinate_curvatures(&self) -> Option<Vec<f64>> {
        self.problem.loss().coordinate_curvatures()
    }
}
