//! A run whose loop is the caller's, with the driver's counts, clock, limits and stopping rule.

use std::time::Instant;

use eht_linalg::add_scaled;

use crate::answer::{Effort, Status};
use crate::checks::{Range, all_finite, check_length};
use crate::composite::Composite;
use crate::context::Context;
use crate::driver::{arrive, effort, is_at_limit, is_settled};
use crate::error::{Error, Result};
use crate::observer::{Observer, ObserverClock};
use crate::options::Options;
use crate::point::Point;

/// The oracle of a method that cannot be a [`Method`](crate::Method), such as a Python function.
///
/// ```
/// # use eht_core::{FnLoss, Options, Penalty, Problem, Session};
/// # let loss = FnLoss::new(1, |x| 0.5 * (x[0] - 3.0).powi(2), |x, out| out[0] = x[0] - 3.0);
/// # let (problem, options) = (Problem::new(&loss, Penalty::new(1, 0.5, 0.5)?)?, Options::new());
/// let mut session = Session::new(&problem, &options, std::time::Instant::now())?;
/// let mut x = problem.start().to_vec();
/// while !session.record(&x)? {
///     x = session.step(&x, 1.0)?;
/// }
/// assert_eq!(session.x(), [3.0]);
/// # Ok::<(), eht_core::Error>(())
/// ```
pub struct Session<'a> {
    context: Context<'a>,
    clock: ObserverClock<'a, 'a>,
    /// The last point that was recorded, if the run ended before it. Otherwise spare buffers.
    next: Point,
    has_recorded: bool,
    status: Option<Status>,
}

impl<'a> Session<'a> {
    /// A run that stands at the problem's start, and whose clock has run since `started`.
    pub fn new(problem: &'a Composite<'a>, options: &'a Options, started: Instant) -> Result<Self> {
        let clock = ObserverClock::since(started, None);
        let mut context = Context::new(problem, options)?;
        context.tolerance()?;
        // The rest of a gradient is then computed only if the caller asks for it.
        context.evaluations.method_screens = true;
        let next = context.current.clone();
        Ok(Self { context, clock, next, has_recorded: false, status: None })
    }

    /// Sets who sees the points that are recorded.
    pub fn set_observer(&mut self, observer: &'a mut dyn Observer) {
        self.clock.set_observer(observer);
    }

    /// f(x). Counts one value.
    pub fn value(&mut self, x: &[f64]) -> Result<f64> {
        self.check(x)?;
        self.context.counts.values += 1;
        self.context.evaluations.oracle.value(x)
    }

    /// ∇f(x). Counts one gradient.
    pub fn gradient(&mut self, x: &[f64]) -> Result<Vec<f64>> {
        self.check(x)?;
        self.context.counts.add_gradient();
        Ok(self.context.shared_gradient(x)?.to_vec())
    }

    /// The exact step of length τ from x, with screening. Counts one gradient.
    pub fn step(&mut self, x: &[f64], tau: f64) -> Result<Vec<f64>> {
        self.check(x)?;
        self.context.counts.add_gradient();
        let mut point = x.to_vec();
        add_scaled(&mut point, -tau, self.context.shared_screened_gradient(x, tau)?);
        self.context.penalty().step(x, &mut point, tau, 0.0)?;
        Ok(point)
    }

    /// Takes x for the next iterate, and returns whether the run is over. The first call may give the
    /// start. A run that is stationary may go on, and one that has met a limit stays where it is.
    pub fn record(&mut self, x: &[f64]) -> Result<bool> {
        check_length("x", x.len(), self.x().len())?;
        if !self.has_recorded {
            self.has_recorded = true;
            self.arrive()?;
            if x == self.x() {
                return Ok(self.status.is_some());
            }
        }
        self.next.x.copy_from_slice(x);
        if !self.has_met_limit() {
            if all_finite(x) && is_settled(&self.context, x) && self.is_allowed(self.x()) {
                self.status = Some(Status::Stationary);
            } else {
                self.advance()?;
            }
        }
        Ok(self.status.is_some())
    }

    /// Ends the run at the caller's answer. One that it has not recorded is one more iterate.
    pub fn end_at(&mut self, x: &[f64]) -> Result<()> {
        check_length("x", x.len(), self.x().len())?;
        let is_known = x == self.x() || (self.status.is_some() && x == self.next.x);
        if !is_known && !self.has_met_limit() {
            self.next.x.copy_from_slice(x);
            self.advance()?;
        }
        Ok(())
    }

    /// The last iterate that counts.
    pub fn x(&self) -> &[f64] {
        self.context.x()
    }

    /// Its number.
    pub fn iteration(&self) -> usize {
        self.context.iteration()
    }

    /// Whether any point has been recorded, so that the iterations are known.
    pub fn has_recorded(&self) -> bool {
        self.has_recorded
    }

    /// Why the run is over, if it is.
    pub fn status(&self) -> Option<Status> {
        self.status
    }

    /// What it has cost so far.
    pub fn effort(&self) -> Effort {
        effort(&self.context, &self.clock)
    }

    fn has_met_limit(&self) -> bool {
        self.status.is_some_and(|status| status != Status::Stationary)
    }

    /// A caller's iterates may leave the box or pass the size, and none of those is stationary.
    fn is_allowed(&self, x: &[f64]) -> bool {
        self.context.penalty().check_inside("x", x).is_ok()
    }

    fn advance(&mut self) -> Result<()> {
        self.status = match self.context.stopping.check_interrupt() {
            Err(Error::OutOfTime) => Some(Status::TimeLimit),
            Err(_) => Some(Status::Stopped),
            Ok(()) if !all_finite(&self.next.x) => Some(Status::Diverged),
            Ok(()) => is_at_limit(&self.context).then_some(Status::IterationLimit),
        };
        if self.status.is_some() {
            return Ok(());
        }
        self.context.evaluate_next(&mut self.next)?;
        if !all_finite(&self.next.gradient) {
            self.status = Some(Status::Diverged);
            return Ok(());
        }
        self.context.advance(&mut self.next);
        self.arrive()
    }

    fn arrive(&mut self) -> Result<()> {
        let problem = self.context.problem;
        let status =
            arrive(&mut self.context, &mut self.clock, |clock, it| clock.show(problem, it))?;
        self.status = status.filter(|&it| it != Status::Stationary || self.is_allowed(self.x()));
        Ok(())
    }

    fn check(&self, x: &[f64]) -> Result<()> {
        check_length("x", x.len(), self.x().len())?;
        if all_finite(x) { Ok(()) } else { Range::FINITE.check_each("x", x) }
    }
}
