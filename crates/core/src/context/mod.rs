//! A run's state, as a method sees it.

mod changes;
mod partial;
mod screened;
mod stages;

use std::cell::Cell;
use std::mem::swap;
use std::time::Instant;

use crate::checks::{Range, check_length};
use crate::error::{Error, Result};
use crate::gradients::Gradients;
use crate::linalg::largest;
use crate::loss::{Coordinates, positive_lipschitz};
use crate::options::Options;
use crate::penalty::Penalty;
use crate::point::Point;
use crate::problem::Problem;
use crate::simd::vectorised;

/// The last two iterates, counted evaluations of the loss, and the exact step.
///
/// Before the first step the previous iterate is the start too. Once the run's time is up, the
/// calls that can fail return [`Error::OutOfTime`], which a method passes on.
pub struct Context<'a> {
    pub(crate) problem: &'a Problem<'a>,
    pub(crate) source: Gradients<'a>,
    pub(crate) current: Point,
    previous: Point,
    /// A line search's last candidate, and the iteration that tried it.
    trial: Option<Point>,
    trial_iteration: Option<usize>,
    judge: changes::Judge,
    coordinates: Option<Box<dyn Coordinates + 'a>>,
    /// Under continuation, the penalty in force and its factor on the problem's.
    stage: Option<(Penalty, f64)>,
    /// Set by a method whose iterate must not end the run yet.
    pub(crate) is_provisional: bool,
    /// The certificate at xᵏ.
    pub(crate) residual: f64,
    pub(crate) deadline: Option<Instant>,
    options: &'a Options,
    tolerance: Option<f64>,
    iteration: usize,
    pub(crate) gradients: Cell<usize>,
    pub(crate) values: usize,
    partial_derivatives: usize,
}

impl<'a> Context<'a> {
    pub(crate) fn new(problem: &'a Problem<'a>, options: &'a Options) -> Result<Self> {
        let mut source = Gradients::new(problem, options.screening)?;
        let current = source.first_point(problem.start())?;
        Range::FINITE.check_each("at the start, the gradient", &current.gradient)?;
        let previous = current.clone();
        Ok(Self {
            problem,
            source,
            current,
            previous,
            trial: None,
            trial_iteration: None,
            judge: changes::Judge::default(),
            coordinates: None,
            stage: None,
            is_provisional: false,
            residual: f64::INFINITY,
            deadline: None,
            options,
            tolerance: None,
            iteration: 0,
            gradients: Cell::new(0),
            values: 0,
            partial_derivatives: 0,
        })
    }

    /// k, the number of steps taken.
    pub fn iteration(&self) -> usize {
        self.iteration
    }

    /// xᵏ.
    pub fn x(&self) -> &[f64] {
        &self.current.x
    }

    /// xᵏ⁻¹.
    pub fn previous_x(&self) -> &[f64] {
        &self.previous.x
    }

    /// ∇f(xᵏ). An iterate's gradient is counted once, however often it is read.
    pub fn gradient(&self) -> &[f64] {
        self.charge_for(&self.current);
        self.source.whole(&self.current)
    }

    /// ∇f(xᵏ⁻¹), counted like [`gradient`](Self::gradient).
    pub fn previous_gradient(&self) -> &[f64] {
        self.charge_for_previous();
        self.source.whole(&self.previous)
    }

    /// Writes ∇f at any point, and counts one gradient.
    pub fn gradient_at(&mut self, x: &[f64], out: &mut [f64]) -> Result<()> {
        self.check_buffers(x, out)?;
        self.count_gradient();
        self.source.oracle.gradient(x, out)
    }

    /// Writes y = xᵏ + momentum·(xᵏ − xᵏ⁻¹) and ∇f(y), and counts one gradient. For a quadratic
    /// loss this needs no product.
    pub fn extrapolate(
        &mut self,
        momentum: f64,
        y: &mut [f64],
        gradient: &mut [f64],
    ) -> Result<()> {
        self.check_buffers(y, gradient)?;
        extend(&self.previous.x, &self.current.x, momentum, y);
        if !self.problem.loss().is_quadratic() {
            return self.gradient_at(y, gradient);
        }
        self.count_gradient();
        let (g, g_prev) = (self.source.whole(&self.current), self.source.whole(&self.previous));
        extend(g_prev, g, momentum, gradient);
        Ok(())
    }

    /// F at any point of the box. Counts one value.
    pub fn objective_at(&mut self, x: &[f64]) -> Result<f64> {
        check_length("x", x.len(), self.problem.dim())?;
        self.check_clock()?;
        self.values += 1;
        Ok(self.source.oracle.value(x)? + self.penalty().value(x))
    }

    /// Replaces `point` by the exact step from xᵏ: see [`Penalty::step`].
    pub fn threshold(&self, point: &mut [f64], tau: f64, epsilon: f64) -> Result<()> {
        self.check_clock()?;
        self.penalty().step(self.x(), point, tau, epsilon)
    }

    /// The penalty and the box. Under [`Continuation`](crate::Continuation) it is the stage's.
    pub fn penalty(&self) -> &Penalty {
        self.stage.as_ref().map_or(self.problem.penalty(), |(penalty, _)| penalty)
    }

    /// L_f, and always above 0: a tiny number stands in for the 0 of an affine loss.
    pub fn lipschitz(&self) -> Result<f64> {
        self.problem.lipschitz().map(positive_lipschitz)
    }

    /// The friction ε for this run: the one given, or else half the tolerance.
    ///
    /// A method with friction calls this in [`Method::start`](crate::Method::start), so that the
    /// tolerance is one that it can meet.
    pub fn choose_friction(&mut self, given: Option<f64>) -> Result<f64> {
        let Some(epsilon) = given else {
            return Ok(self.tolerance()? / 2.0);
        };
        self.set_tolerance_beside(Range::NON_NEGATIVE.check("epsilon", epsilon)?)?;
        Ok(epsilon)
    }

    pub(crate) fn tolerance(&mut self) -> Result<f64> {
        self.tolerance.map_or_else(|| self.set_tolerance_beside(0.0), Ok)
    }

    /// Makes `next` the current iterate, and leaves spare buffers in its place.
    pub(crate) fn advance(&mut self, next: &mut Point) {
        swap(&mut self.previous, &mut self.current);
        swap(&mut self.current, next);
        self.current.counted.set(false);
        self.iteration += 1;
    }

    fn set_tolerance_beside(&mut self, friction: f64) -> Result<f64> {
        let options = self.options;
        let tolerance = options.tolerance_beside(friction, || self.gradient_scale())?;
        Ok(*self.tolerance.insert(tolerance))
    }

    /// The size of this problem's gradients: ‖∇f(0)‖∞, which a poor start cannot inflate, unless
    /// that is next to nothing.
    fn gradient_scale(&mut self) -> Result<f64> {
        let mut scale = largest(self.source.whole(&self.current));
        if largest(self.x()) > 0.0 {
            let at_zero = self.source.oracle.new_gradient(&vec![0.0; self.problem.dim()])?;
            Range::FINITE.check_each("at 0, the gradient", &at_zero)?;
            scale = largest(&at_zero).max(1e-6 * scale);
        }
        if scale > 0.0 {
            return Ok(scale);
        }
        // Both 0 and the start minimise f.
        let reach = self.problem.lipschitz().unwrap_or(0.0) * largest(self.x());
        Ok(if reach > 0.0 { reach } else { 1.0 })
    }

    fn charge_for(&self, point: &Point) {
        if !point.counted.replace(true) {
            self.count_gradient();
        }
    }

    fn charge_for_previous(&self) {
        self.charge_for(if self.iteration == 0 { &self.current } else { &self.previous });
    }

    fn count_gradient(&self) {
        self.gradients.set(self.gradients.get() + 1);
    }

    pub(crate) fn check_clock(&self) -> Result<()> {
        check_deadline(self.deadline)
    }

    fn check_buffers(&self, x: &[f64], gradient: &[f64]) -> Result<()> {
        self.check_clock()?;
        check_length("x", x.len(), self.problem.dim())?;
        check_length("the gradient", gradient.len(), self.problem.dim())
    }
}

pub(crate) fn check_deadline(deadline: Option<Instant>) -> Result<()> {
    match deadline {
        Some(deadline) if Instant::now() >= deadline => Err(Error::OutOfTime),
        _ => Ok(()),
    }
}

fn extend(from: &[f64], to: &[f64], momentum: f64, out: &mut [f64]) {
    vectorised!(for ((out, from), to) in out.iter_mut().zip(from).zip(to) {
        *out = to + momentum * (to - from);
    });
}
