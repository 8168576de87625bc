//! One problem as a solver is given it, with its clock, its trace and its rows for validation.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Instant;

use eht_core::{Answer, Effort, Observer, Options, Problem, Status, show_point};

use eht_linalg::work::{Meter, uncounted};

use crate::data::{LossData, Products};
use crate::failure::Failure;

/// One problem, as a [`Solver`](crate::Solver) is given it.
pub struct Task<'a> {
    /// The numbers that the problem's loss is made from.
    pub data: &'a LossData<'a>,
    /// The loss, the penalty, the box and the start.
    pub problem: &'a Problem<'a>,
    /// The limits, and the control that may cancel the work.
    pub options: &'a Options,
    /// How a solver that works from the data should multiply by its matrix.
    pub products: Products,
    /// The weights at which a path of the lasso offers its points.
    pub grid: Grid,
    /// The owner of `data`, for a solver that may hold on to it after the task.
    pub owner: Option<&'a Arc<LossData<'static>>>,
    /// The study's seed and the trial's number, for a solver that draws random numbers.
    pub seed: [u64; 2],
    /// Who sees the solver's trace. [`trace`](Self::trace) shows it a point.
    pub observer: Option<&'a mut dyn Observer>,
    validation: Option<&'a LossData<'a>>,
    /// The offered point with the least loss on those rows, and that loss.
    chosen: Option<(Vec<f64>, f64)>,
    traced: Traced,
    started: Instant,
    work: Meter,
}

/// Weights that fall by one factor, from the least that gives the point 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    /// How many there are.
    pub points: usize,
    /// The last, over the first.
    pub end: f64,
}

impl Default for Grid {
    fn default() -> Self {
        Self { points: 50, end: 1e-4 }
    }
}

/// The last point that was traced, and what had been spent at each.
#[derive(Default)]
struct Traced {
    last: Vec<f64>,
    gradients: Vec<f64>,
    seconds: Vec<f64>,
}

impl<'a> Task<'a> {
    /// A task whose clock starts now. The observer, if any, sees the solver's trace.
    pub fn new(
        data: &'a LossData<'a>,
        problem: &'a Problem<'a>,
        options: &'a Options,
        observer: Option<&'a mut dyn Observer>,
    ) -> Self {
        let (traced, started) = (Traced::default(), Instant::now());
        let (products, grid, owner, validation, chosen) = Default::default();
        Self {
            data,
            problem,
            options,
            products,
            grid,
            owner,
            seed: [0; 2],
            observer,
            validation,
            chosen,
            traced,
            started,
            work: Meter::start(),
        }
    }

    /// Sets how matrices are multiplied. The default is the tuned way.
    #[must_use]
    pub fn with_products(self, products: Products) -> Self {
        Self { products, ..self }
    }

    /// Sets rows that choose among the points of a path. The solver never sees them.
    #[must_use]
    pub fn with_validation(self, rows: Option<&'a LossData<'a>>) -> Self {
        Self { validation: rows, ..self }
    }

    /// The largest residual that counts as stationary.
    pub fn tolerance(&self) -> Result<f64, Failure> {
        Ok(self.problem.tolerance(self.options)?)
    }

    /// The solver's time so far.
    pub fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    /// The multiply-adds of this library's products and factors so far, on the task's thread.
    pub fn work(&self) -> f64 {
        self.work.read() as f64
    }

    /// Whether the time is up or the work is cancelled, so that the solver should answer now.
    pub fn is_over(&self) -> bool {
        self.deadline()()
    }

    /// [`is_over`](Self::is_over), for other threads.
    pub fn deadline(&self) -> impl Fn() -> bool + Sync + use<'a> {
        let (options, started) = (self.options, self.started);
        move || {
            options.control().is_cancelled()
                || started.elapsed().as_secs_f64() > options.max_seconds()
        }
    }

    /// Whether a trace is kept.
    pub fn wants_trace(&self) -> bool {
        self.observer.is_some()
    }

    /// Adds a point to the trace, if one is kept, with the gradients and the seconds `so_far`.
    /// Without seconds the task's clock is read. That time is not the solver's.
    pub fn trace(&mut self, x: &[f64], so_far: Effort) -> Result<ControlFlow<()>, Failure> {
        let (seconds, paused) = (self.seconds(), Instant::now());
        let Some(observer) = &mut self.observer else { return Ok(ControlFlow::Continue(())) };
        let number = self.traced.seconds.len();
        let previous = if number == 0 { x } else { &self.traced.last };
        let flow = uncounted(|| show_point(*observer, self.problem, number, x, previous))?;
        x.clone_into(&mut self.traced.last);
        self.traced.gradients.push(so_far.gradients.unwrap_or(f64::NAN));
        self.traced.seconds.push(so_far.seconds.unwrap_or(seconds));
        self.started += paused.elapsed();
        Ok(flow)
    }

    /// Whether there are rows for validation, so that a solver with a path should
    /// [`offer`](Self::offer) its points.
    pub fn wants_path(&self) -> bool {
        self.validation.is_some()
    }

    /// Offers a point of a path. Of those that the problem allows, the one with the least loss on
    /// the rows for validation becomes the answer. That time is not the solver's.
    pub fn offer(&mut self, x: &[f64]) {
        let (Some(rows), paused) = (self.validation, Instant::now()) else { return };
        if x.len() == self.problem.dim() && self.problem.penalty().cost(x).is_finite() {
            let loss = uncounted(|| rows.loss_without_ridge(x));
            if loss < self.chosen.as_ref().map_or(f64::INFINITY, |(_, least)| *least) {
                self.chosen = Some((x.to_vec(), loss));
            }
        }
        self.started += paused.elapsed();
    }

    /// The answer at a point that the problem allows, or else at the best that was offered. F, the
    /// certificate and the status are computed here, so a solver is believed only about its effort.
    pub fn answer(&self, x: Vec<f64>, mut effort: Effort) -> Result<Answer, Failure> {
        let reported_seconds = effort.seconds;
        effort.seconds.get_or_insert(effort.wall_seconds.unwrap_or(self.seconds()));
        let x = self.chosen.as_ref().map_or(x, |(chosen, _)| chosen.clone());
        if !x.iter().all(|x| x.is_finite()) {
            return Err(Failure::NotFinite);
        }
        let objective = self.problem.objective(&x)?;
        let loss = self.problem.loss_at(&x)?;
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
        let Traced { gradients, seconds, .. } = &self.traced;
        let mut curves = vec![
            ("gradients".to_owned(), gradients.clone()),
            ("seconds".to_owned(), seconds.clone()),
        ];
        curves.retain(|(_, values)| !values.is_empty());
        Ok(Answer {
            x,
            status,
            effort,
            loss,
            objective,
            residual,
            tolerance,
            curves,
            ..Answer::default()
        })
    }
}
