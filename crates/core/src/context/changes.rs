//! How f changes between nearby points, without the cancellation that stalls a line search.

use std::mem::swap;

use super::Context;
use crate::checks::check_length;
use crate::error::Result;
use crate::gradients::Gradients;
use crate::linalg::{dot, largest};
use crate::point::Point;

/// A change under this share of f is too small to read off two values alone.
const UNCERTAIN: f64 = 1e-9;
/// The share of a number that rounding may account for.
const ROUNDING: f64 = 1e-12;

impl Context<'_> {
    /// F(candidate) − F(xᵏ), for a point of the box. Counts one value.
    ///
    /// Unlike a difference of two [`objective_at`](Self::objective_at), it stays accurate as the
    /// points draw together. If the candidate becomes the next iterate, the work is reused.
    pub fn objective_change(&mut self, candidate: &[f64]) -> Result<f64> {
        check_length("x", candidate.len(), self.problem.dim())?;
        self.check_clock()?;
        let mut trial = self.trial.take().unwrap_or_else(|| self.current.clone());
        trial.x.copy_from_slice(candidate);
        self.source.evaluate_pair(&mut trial, &mut self.current)?;
        self.values += 1;
        let change =
            self.judge.loss_change(&mut self.source, [&self.current, &trial], self.iteration)?;
        self.trial = Some(trial);
        self.trial_iteration = Some(self.iteration);
        Ok(change + self.penalty().change(self.x(), candidate))
    }

    /// Computes the gradient of the next iterate, unless a line search has.
    pub(crate) fn evaluate_next(&mut self, next: &mut Point) -> Result<()> {
        match &mut self.trial {
            Some(trial) if self.trial_iteration == Some(self.iteration) && trial.x == next.x => {
                swap(trial, next);
                Ok(())
            }
            _ => self.source.evaluate(next, &self.current),
        }
    }

    /// Computes a point's gradient, and counts it. Both it and the other point, by default xᵏ,
    /// then have the entries where either is nonzero.
    pub(crate) fn evaluate_on_supports(
        &mut self,
        point: &mut Point,
        other: Option<&mut Point>,
    ) -> Result<()> {
        self.check_clock()?;
        self.count_gradient();
        self.source.evaluate_pair(point, other.unwrap_or(&mut self.current))
    }

    /// f(to) − f(from), for a pair from [`evaluate_on_supports`](Self::evaluate_on_supports).
    pub(crate) fn loss_change(&mut self, from: &Point, to: &Point) -> Result<f64> {
        self.values += 1;
        self.judge.loss_change(&mut self.source, [from, to], self.iteration)
    }

    /// ‖Δx‖²/⟨Δ∇f, Δx⟩ for the last step, if that is positive and the step was more than rounding.
    pub(crate) fn secant_step(&self) -> Option<f64> {
        let (now, before) = (&self.current, &self.previous);
        let (mut squares, mut bend) = (0.0, 0.0);
        for j in 0..now.x.len() {
            let step = now.x[j] - before.x[j];
            squares += step * step;
            bend += step * (now.gradient[j] - before.gradient[j]);
        }
        positive(squares / bend).filter(|_| squares > ROUNDING * ROUNDING * dot(&now.x, &now.x))
    }

    /// One over the mean curvature of f from xᵏ to xᵏ + length·direction, if any shows.
    pub(crate) fn step_along(&mut self, direction: &[f64], length: f64) -> Result<Option<f64>> {
        let probe: Vec<f64> = self.x().iter().zip(direction).map(|(x, d)| x + length * d).collect();
        let mut change = vec![0.0; probe.len()];
        self.gradient_at(&probe, &mut change)?;
        change.iter_mut().zip(self.gradient()).for_each(|(after, before)| *after -= before);
        let (bend, slope) = (dot(&change, direction), dot(self.gradient(), direction));
        Ok(positive(length * dot(direction, direction) / bend)
            .filter(|_| bend > UNCERTAIN * slope.abs()))
    }

    /// A positive number in the units of F, for choosing how far to probe.
    pub(crate) fn natural_worth(&mut self) -> Result<f64> {
        self.values += 1;
        let loss = self.source.value(&self.current)?.abs();
        let penalty = self.problem.penalty();
        let price = largest(penalty.lambda_pos()).max(largest(penalty.lambda_neg()));
        Ok(positive(loss.max(price)).unwrap_or(1.0))
    }
}

/// Decides whether values or gradients tell a change of f better.
#[derive(Default)]
pub(super) struct Judge {
    /// The largest |f| at an iterate so far, which sets the size of rounding.
    scale: f64,
    /// The iteration in which f last rose by more than its gradients allow.
    contradicted_in: Option<usize>,
}

impl Judge {
    /// The mean of the slopes at a step's two ends is the change of a quadratic f. For another f
    /// it is taken where two values agree with it, and are too close to say more.
    fn loss_change(
        &mut self,
        source: &mut Gradients<'_>,
        [from, to]: [&Point; 2],
        iteration: usize,
    ) -> Result<f64> {
        let (mut first, mut last) = (0.0, 0.0);
        for j in 0..from.x.len() {
            let step = to.x[j] - from.x[j];
            (first, last) = (first + from.gradient[j] * step, last + to.gradient[j] * step);
        }
        let by_slopes = 0.5 * (first + last);
        if source.is_quadratic {
            return Ok(by_slopes);
        }
        let before = source.value(from)?;
        let by_values = source.value(to)? - before;
        self.scale = self.scale.max(before.abs());
        // Trusting a wrong gradient would let a search creep uphill, by steps too small to show.
        if by_values > first.max(last) + UNCERTAIN * self.scale {
            self.contradicted_in = Some(iteration);
        }
        let is_lost = by_values.abs() <= UNCERTAIN * self.scale
            && (by_slopes - by_values).abs() <= ROUNDING * self.scale;
        Ok(if is_lost && self.contradicted_in != Some(iteration) { by_slopes } else { by_values })
    }
}

fn positive(value: f64) -> Option<f64> {
    (value.is_finite() && value > 0.0).then_some(value)
}
