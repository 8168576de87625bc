//! Anything that takes a problem and gives an answer.

use std::ops::ControlFlow;
use std::time::Instant;

use eht_core::internal::{loss_at, show_point, tolerance};
use eht_core::{Error, Method, Observer, Options, Problem, Status, solve};

use crate::data::LossData;

/// A problem in, and an answer out. Any solver can enter a study.
///
/// Every [`Method`] is one, under the driver. Implement this trait for a solver that is not a
/// sequence of thresholding steps, or that needs the matrix itself.
///
/// ```
/// use eht_problems::{Answer, Effort, Failure, Solver, Task};
///
/// /// Always answers x = 0.
/// struct Zero;
///
/// impl Solver for Zero {
///     fn solve(&self, task: Task<'_>) -> Result<Answer, Failure> {
///         task.answer(vec![0.0; task.problem.dim()], Effort::default())
///     }
/// }
/// ```
pub trait Solver: Sync {
    /// Solves one problem. It may be called from several threads at once.
    fn solve(&self, task: Task<'_>) -> Result<Answer, Failure>;
}

impl<M: Method> Solver for M {
    fn solve(&self, task: Task<'_>) -> Result<Answer, Failure> {
        let solution = solve(task.problem, self, task.options, task.observer)?;
        Ok(Answer {
            x: solution.x().to_vec(),
            status: solution.status(),
            effort: Effort {
                iterations: Some(solution.iterations() as f64),
                gradients: Some(solution.gradients() as f64),
                values: Some(solution.values() as f64),
                seconds: Some(solution.seconds()),
                wall_seconds: None,
            },
            loss: solution.loss(),
            objective: solution.objective(),
            residual: solution.residual(),
            tolerance: solution.tolerance(),
        })
    }
}

/// One problem, as a [`Solver`] is given it.
pub struct Task<'a> {
    /// The numbers that the problem's loss is made from.
    pub data: &'a LossData,
    /// The loss, the penalty, the box and the start.
    pub problem: &'a Problem<'a>,
    /// The limits, and the control that may cancel the work.
    pub options: &'a Options,
    observer: Option<&'a mut dyn Observer>,
    /// The number of the last point that was traced, and that point.
    traced: Option<(usize, Vec<f64>)>,
    started: Instant,
}

/// The point at which a solver ended, how good it is, and what it cost.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// The point.
    pub x: Vec<f64>,
    /// Why the solver ended.
    pub status: Status,
    /// What it cost. Its `seconds` is always known.
    pub effort: Effort,
    /// f at the point.
    pub loss: f64,
    /// F at the point.
    pub objective: f64,
    /// The [certificate](eht_core::Solution::residual) at the point.
    pub residual: f64,
    /// The tolerance that the residual was held to.
    pub tolerance: f64,
}

/// What a solve cost, as far as its solver knows.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Effort {
    /// Its steps.
    pub iterations: Option<f64>,
    /// Its gradients of f.
    pub gradients: Option<f64>,
    /// Its values of f.
    pub values: Option<f64>,
    /// The time that it spent on solving.
    pub seconds: Option<f64>,
    /// For a solver in another process, the time from its start to its exit.
    pub wall_seconds: Option<f64>,
}

/// Why a solver has no point to give.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// It could not solve this problem.
    #[error("{0}")]
    Failed(String),
    /// Its time ran out.
    #[error("{0}")]
    OutOfTime(String),
    /// Its point was not finite.
    #[error("x is not finite")]
    NotFinite,
    /// Something that is not its fault, such as a full disk. A study ends at once.
    #[error("{0}")]
    Environment(String),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::OutOfTime => Self::OutOfTime(error.to_string()),
            _ => Self::Failed(error.to_string()),
        }
    }
}

impl<'a> Task<'a> {
    /// A task whose clock starts now. The observer, if any, sees the solver's trace.
    pub fn new(
        data: &'a LossData,
        problem: &'a Problem<'a>,
        options: &'a Options,
        observer: Option<&'a mut dyn Observer>,
    ) -> Self {
        Self { data, problem, options, observer, traced: None, started: Instant::now() }
    }

    /// The largest residual that counts as stationary.
    pub fn tolerance(&self) -> Result<f64, Failure> {
        Ok(tolerance(self.problem, self.options)?)
    }

    /// Adds a point of the box to the trace, if one is kept. That time is not the solver's.
    pub fn trace(&mut self, x: &[f64]) -> Result<ControlFlow<()>, Failure> {
        let Some(observer) = &mut self.observer else { return Ok(ControlFlow::Continue(())) };
        let paused = Instant::now();
        let (number, previous) = self.traced.as_ref().map_or((0, x), |(last, x)| (last + 1, x));
        let flow = show_point(*observer, self.problem, number, x, previous)?;
        self.traced = Some((number, x.to_vec()));
        self.started += paused.elapsed();
        Ok(flow)
    }

    /// The answer at a point of the box. F, the certificate and the status are computed here, so
    /// a solver is believed only about its effort.
    pub fn answer(&self, x: Vec<f64>, mut effort: Effort) -> Result<Answer, Failure> {
        let reported_seconds = effort.seconds;
        let elapsed = effort.wall_seconds.unwrap_or(self.started.elapsed().as_secs_f64());
        effort.seconds.get_or_insert(elapsed);
        if !x.iter().all(|x| x.is_finite()) {
            return Err(Failure::NotFinite);
        }
        let objective = self.problem.objective(&x)?;
        let loss = loss_at(self.problem, &x)?;
        let (residual, tolerance) =
            (self.problem.residual(&x).unwrap_or(f64::NAN), self.tolerance()?);
        let (iterations, limit) =
            (effort.iterations.unwrap_or(f64::NAN), self.options.max_iterations() as f64);
        let status = if !(objective + residual).is_finite() {
            Status::Diverged
        } else if reported_seconds.is_some_and(|seconds| seconds > self.options.max_seconds()) {
            Status::TimeLimit
        } else if iterations > limit || (iterations == limit && residual > tolerance) {
            Status::IterationLimit
        } else if residual <= tolerance {
            Status::Stationary
        } else {
            Status::Stopped
        };
        Ok(Answer { x, status, effort, loss, objective, residual, tolerance })
    }
}
