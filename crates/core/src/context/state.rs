//! The iterates of a run, and the counted evaluations that any method may ask for.

use std::mem::swap;

use eht_linalg::{max_abs, vectorised};

use super::change::ChangeEstimator;
use super::counts::Counts;
use super::evaluations::Evaluations;
use super::screened::ScreenedGradients;
use super::stopping::{Stopping, choose_tolerance};
use crate::checks::{Range, check_length};
use crate::composite::Composite;
use crate::error::Result;
use crate::loss::{Coordinates, positive_lipschitz};
use crate::options::Options;
use crate::penalty::Penalty;
use crate::point::Point;
use crate::screening::Thresholding;

/// The last two iterates, counted evaluations of the loss, and the exact step.
///
/// Before the first step the previous iterate is the start too. Once the run's time is up or it is
/// cancelled, the calls that can fail return an error, which a method passes on.
pub struct Context<'a> {
    pub(crate) problem: &'a Composite<'a>,
    /// The penalty of a stage of continuation, and its factor on the problem's λ.
    scaled_penalty: Option<(Penalty, f64)>,
    iteration: usize,
    pub(crate) current: Point,
    pub(crate) previous: Point,
    /// The last other point that the method asked about. If it becomes the next iterate, its
    /// gradient is not computed again.
    candidate: Candidate,
    pub(crate) evaluations: Evaluations<'a>,
    changes: ChangeEstimator,
    pub(crate) counts: Counts,
    pub(crate) stopping: Stopping<'a>,
}

struct Candidate {
    pub point: Point,
    /// The iteration in which it was compared with the current iterate, if it was.
    pub compared_in: Option<usize>,
}

impl<'a> Context<'a> {
    pub(crate) fn new(problem: &'a Composite<'a>, options: &'a Options) -> Result<Self> {
        let mut evaluations = Evaluations::new(problem, options.screening)?;
        let current = evaluations.first_point(problem.start())?;
        Range::FINITE.check_each("at the start, the gradient", &current.gradient)?;
        Ok(Self {
            problem,
            scaled_penalty: None,
            iteration: 0,
            previous: current.clone(),
            candidate: Candidate { point: current.clone(), compared_in: None },
            current,
            evaluations,
            changes: ChangeEstimator::default(),
            counts: Counts::default(),
            stopping: Stopping::new(options),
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
        self.counts.add_gradient_once(&self.current);
        self.evaluations.whole(&self.current)
    }

    /// ∇f(xᵏ⁻¹), counted like [`gradient`](Self::gradient).
    pub fn previous_gradient(&self) -> &[f64] {
        self.count_previous_gradient();
        self.evaluations.whole(&self.previous)
    }

    /// Writes ∇f at any point, and counts one gradient.
    pub fn gradient_at(&mut self, x: &[f64], out: &mut [f64]) -> Result<()> {
        self.check_buffers(x, out)?;
        self.counts.add_gradient();
        self.evaluations.oracle.gradient(x, out)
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
        self.counts.add_gradient();
        let (g, g_prev) =
            (self.evaluations.whole(&self.current), self.evaluations.whole(&self.previous));
        extend(g_prev, g, momentum, gradient);
        Ok(())
    }

    /// The gradients for one step, without reading the columns that it provably leaves at 0.
    ///
    /// They give the same next iterate as the true gradients, to rounding, for that step or a
    /// shorter one. They are counted like [`gradient`](Self::gradient). On a loss that cannot be
    /// screened they are the true ones. [`Method`](crate::Method) has an example.
    pub fn screen(&mut self, step: Thresholding<'_>) -> Result<ScreenedGradients<'_>> {
        let step = self.for_screening(step)?;
        self.evaluations.screen(&mut self.current, &mut self.previous, &step);
        self.counts.add_gradient_once(&self.current);
        if step.damping != 0.0 {
            self.count_previous_gradient();
        }
        let [gradient, previous_gradient] =
            self.evaluations.screened(&self.current, &self.previous);
        let (x, previous_x) = (self.x(), self.previous_x());
        Ok(ScreenedGradients { x, previous_x, gradient, previous_gradient })
    }

    /// Like [`extrapolate`](Self::extrapolate), with the gradient screened for a step that
    /// thresholds y − τ∇f(y) without friction.
    pub fn extrapolate_screened(
        &mut self,
        momentum: f64,
        tau: f64,
        y: &mut [f64],
        gradient: &mut [f64],
    ) -> Result<()> {
        self.check_buffers(y, gradient)?;
        let step = self.for_screening(Thresholding::new(tau))?;
        self.counts.add_gradient();
        extend(&self.previous.x, &self.current.x, momentum, y);
        let Self { evaluations, current, previous, candidate, .. } = self;
        if evaluations.is_quadratic || momentum == 0.0 {
            // Then ∇f(y) = ∇f(xᵏ) + momentum·(∇f(xᵏ) − ∇f(xᵏ⁻¹)), so momentum acts as damping.
            evaluations.screen(current, previous, &step.with_damping(momentum));
            let [g, g_prev] = evaluations.screened(current, previous);
            extend(g_prev, g, momentum, gradient);
        } else {
            candidate.compared_in = None;
            candidate.point.x.copy_from_slice(y);
            evaluations.evaluate(&mut candidate.point, current)?;
            evaluations.screen(&mut candidate.point, current, &step);
            gradient.copy_from_slice(evaluations.screened(&candidate.point, current)[0]);
        }
        Ok(())
    }

    /// F at any point of the box. Counts one value.
    pub fn objective_at(&mut self, x: &[f64]) -> Result<f64> {
        check_length("x", x.len(), self.problem.dim())?;
        self.stopping.check_interrupt()?;
        self.counts.values += 1;
        Ok(self.evaluations.oracle.value(x)? + self.penalty().value(x))
    }

    /// F(candidate) − F(xᵏ), for a point of the box. Counts one value.
    ///
    /// Unlike a difference of two [`objective_at`](Self::objective_at), it stays accurate as the
    /// points draw together. If the candidate becomes the next iterate, the work is reused.
    pub fn objective_change(&mut self, candidate: &[f64]) -> Result<f64> {
        check_length("x", candidate.len(), self.problem.dim())?;
        self.stopping.check_interrupt()?;
        let Self { candidate: Candidate { point, compared_in }, current, evaluations, .. } = self;
        *compared_in = None;
        point.x.copy_from_slice(candidate);
        evaluations.evaluate_pair(point, current)?;
        self.counts.values += 1;
        let change = self.changes.loss_change(evaluations, current, point, self.iteration)?;
        *compared_in = Some(self.iteration);
        Ok(change + self.penalty().change(self.x(), candidate))
    }

    /// Replaces `point` by the exact step from xᵏ: see [`Penalty::step`].
    pub fn threshold(&self, point: &mut [f64], tau: f64, epsilon: f64) -> Result<()> {
        self.stopping.check_interrupt()?;
        self.penalty().step(self.x(), point, tau, epsilon)
    }

    /// The penalty and the box. Under [`Continuation`](crate::Continuation) it is the stage's.
    pub fn penalty(&self) -> &Penalty {
        self.scaled_penalty.as_ref().map_or(self.problem.penalty(), |(penalty, _)| penalty)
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
        self.set_tolerance_for_friction(Range::NON_NEGATIVE.check("epsilon", epsilon)?)?;
        Ok(epsilon)
    }

    pub(crate) fn tolerance(&mut self) -> Result<f64> {
        self.stopping.tolerance.map_or_else(|| self.set_tolerance_for_friction(0.0), Ok)
    }

    /// Multiplies the problem's λ₁ and λ₂ by a factor of 1 or more, until this is called again.
    pub(crate) fn scale_penalty(&mut self, factor: f64) {
        self.scaled_penalty =
            (factor > 1.0).then(|| (self.problem.penalty().scaled(factor), factor));
    }

    /// Lowers the problem's limit on size, until this is called again.
    pub(crate) fn lower_size(&mut self, size: usize) {
        let penalty = self.problem.penalty();
        self.scaled_penalty = (Some(size) < penalty.size()).then(|| (penalty.resized(size), 1.0));
    }

    /// Whether the method works on another penalty than the problem's.
    pub(crate) fn is_in_stage(&self) -> bool {
        self.scaled_penalty.is_some()
    }

    pub(crate) fn penalty_factor(&self) -> f64 {
        self.scaled_penalty.as_ref().map_or(1.0, |(_, factor)| *factor)
    }

    /// Whether the stopping test applies to xᵏ.
    pub(crate) fn may_stop(&self) -> bool {
        !self.is_in_stage() && !self.stopping.is_postponed
    }

    /// Whether the certificate at xᵏ is within the tolerance.
    pub(crate) fn is_stationary(&mut self) -> Result<bool> {
        Ok(self.stopping.residual <= self.tolerance()?)
    }

    /// Replaces the start by 0.
    pub(crate) fn restart_at_zero(&mut self) -> Result<()> {
        if max_abs(self.x()) > 0.0 {
            self.current = self.evaluations.first_point(&vec![0.0; self.problem.dim()])?;
            Range::FINITE.check_each("at 0, the gradient", &self.current.gradient)?;
            self.previous = self.current.clone();
        }
        Ok(())
    }

    /// The partial derivatives, with what a loop over the coordinates needs beside them.
    pub(crate) fn coordinates(&mut self) -> (&mut dyn Coordinates, &Penalty, &Stopping<'a>) {
        let penalty = self.scaled_penalty.as_ref().map_or(self.problem.penalty(), |(it, _)| it);
        let coordinates = self.evaluations.coordinates.as_deref_mut();
        (coordinates.expect("the method prepared them"), penalty, &self.stopping)
    }

    /// Computes a point's gradient, and counts it. Both it and the other point, by default xᵏ,
    /// then have the entries where either is nonzero.
    pub(crate) fn evaluate_on_supports(
        &mut self,
        point: &mut Point,
        other: Option<&mut Point>,
    ) -> Result<()> {
        self.stopping.check_interrupt()?;
        self.counts.add_gradient();
        self.evaluations.evaluate_pair(point, other.unwrap_or(&mut self.current))
    }

    /// f(to) − f(from), for a pair from [`evaluate_on_supports`](Self::evaluate_on_supports).
    pub(crate) fn loss_change(&mut self, from: &Point, to: &Point) -> Result<f64> {
        self.counts.values += 1;
        self.changes.loss_change(&mut self.evaluations, from, to, self.iteration)
    }

    /// ∇f at any point, uncounted. If that is xᵏ, or becomes the next iterate, its work is shared.
    pub(crate) fn shared_gradient(&mut self, x: &[f64]) -> Result<&[f64]> {
        let is_current = self.evaluate_unless_current(x)?;
        Ok(self.evaluations.whole(if is_current { &self.current } else { &self.candidate.point }))
    }

    /// The same, screened for a plain step of length τ from that point.
    pub(crate) fn shared_screened_gradient(&mut self, x: &[f64], tau: f64) -> Result<&[f64]> {
        let step = self.for_screening(Thresholding::new(tau))?;
        let is_current = self.evaluate_unless_current(x)?;
        let Self { evaluations, current, previous, candidate, .. } = self;
        let (point, last) =
            if is_current { (current, previous) } else { (&mut candidate.point, current) };
        evaluations.screen(point, last, &step);
        Ok(evaluations.screened(point, last)[0])
    }

    /// Makes x the candidate, unless it is xᵏ. Returns whether it is.
    fn evaluate_unless_current(&mut self, x: &[f64]) -> Result<bool> {
        if are_equal(x, self.x()) {
            return Ok(true);
        }
        let Candidate { point, compared_in } = &mut self.candidate;
        if *compared_in != Some(self.iteration) || !are_equal(x, &point.x) {
            *compared_in = None;
            point.x.copy_from_slice(x);
            self.evaluations.evaluate(point, &self.current)?;
            *compared_in = Some(self.iteration);
        }
        Ok(false)
    }

    /// Computes the gradient of the next iterate, unless it is the candidate, which has one.
    pub(crate) fn evaluate_next(&mut self, next: &mut Point) -> Result<()> {
        if self.candidate.compared_in == Some(self.iteration) && self.candidate.point.x == next.x {
            swap(&mut self.candidate.point, next);
            return Ok(());
        }
        self.evaluations.evaluate(next, &self.current)
    }

    /// Makes `next` the current iterate, and leaves spare buffers in its place.
    pub(crate) fn advance(&mut self, next: &mut Point) {
        swap(&mut self.previous, &mut self.current);
        swap(&mut self.current, next);
        self.current.is_counted.set(false);
        self.iteration += 1;
    }

    fn set_tolerance_for_friction(&mut self, friction: f64) -> Result<f64> {
        let tolerance =
            choose_tolerance(self.stopping.options, friction, || self.gradient_scale(&max_abs))?;
        Ok(*self.stopping.tolerance.insert(tolerance))
    }

    /// Sets the default tolerance from another measure of a gradient's size.
    pub(crate) fn set_tolerance_by(&mut self, size: &dyn Fn(&[f64]) -> f64) -> Result<()> {
        let tolerance = choose_tolerance(self.stopping.options, 0.0, || self.gradient_scale(size))?;
        self.stopping.tolerance = Some(tolerance);
        Ok(())
    }

    /// The size of this problem's gradients. It is ‖∇f(0)‖∞, which a poor start cannot inflate,
    /// unless that is next to nothing.
    fn gradient_scale(&mut self, size: &dyn Fn(&[f64]) -> f64) -> Result<f64> {
        let mut scale = size(self.evaluations.whole(&self.current));
        if max_abs(self.x()) > 0.0 {
            let at_zero = self.evaluations.oracle.new_gradient(&vec![0.0; self.problem.dim()])?;
            Range::FINITE.check_each("at 0, the gradient", &at_zero)?;
            scale = size(&at_zero).max(1e-6 * scale);
        }
        if scale > 0.0 {
            return Ok(scale);
        }
        // Both 0 and the start minimise f.
        let scale_from_start = self.problem.lipschitz().unwrap_or(0.0) * max_abs(self.x());
        Ok(if scale_from_start > 0.0 { scale_from_start } else { 1.0 })
    }

    /// Screening knows the problem's own λ. Its test depends only on λ/τ, so a factor on λ is
    /// the same as a shorter τ.
    fn for_screening<'s>(&self, step: Thresholding<'s>) -> Result<Thresholding<'s>> {
        Range::POSITIVE.check("the step length tau", step.tau)?;
        Ok(Thresholding { tau: step.tau / self.penalty_factor(), ..step })
    }

    fn count_previous_gradient(&self) {
        let is_start = self.iteration == 0;
        self.counts.add_gradient_once(if is_start { &self.current } else { &self.previous });
    }

    fn check_buffers(&self, x: &[f64], gradient: &[f64]) -> Result<()> {
        self.stopping.check_interrupt()?;
        check_length("x", x.len(), self.problem.dim())?;
        check_length("the gradient", gradient.len(), self.problem.dim())
    }
}

fn are_equal(a: &[f64], b: &[f64]) -> bool {
    vectorised!(a.iter().zip(b).fold(true, |all, (a, b)| all & (a == b)))
}

/// out = to + momentum·(to − from).
fn extend(from: &[f64], to: &[f64], momentum: f64, out: &mut [f64]) {
    vectorised!(for ((out, from), to) in out.iter_mut().zip(from).zip(to) {
        *out = to + momentum * (to - from);
    });
}
