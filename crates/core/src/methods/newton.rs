//! Minimises f on a support and inside the box, by projected Newton steps.
//!
//! Each step s solves ∇²f(x)·s = −∇f(x) on the coordinates that no bound holds, by conjugate
//! gradients. The Hessian is never formed. A product with it is a difference of two gradients,
//! which is exact for a quadratic:
//!
//! > ∇²f(x)·d ≈ (∇f(x + δd) − ∇f(x))/δ.

use std::mem::swap;

use eht_linalg::{add_scaled, dot, max_abs};

use crate::checks::all_finite;
use crate::context::Context;
use crate::error::Result;
use crate::point::Point;

const MOST_NEWTON_STEPS: usize = 20;
const MOST_HALVINGS: usize = 30;
/// Conjugate gradients stop at this share of their first residual, unless the model is exact.
const FORCING: f64 = 0.05;
/// ‖δd‖∞ as a share of ‖x‖∞, for a loss that is not quadratic.
const DIFFERENCE_LENGTH: f64 = 1e-7;

pub(super) struct Newton {
    at: Point,
    probe: Point,
    /// For each coordinate, where it may go without paying more.
    ranges: Vec<(f64, f64)>,
    /// The coordinates that a bound does not hold. The vectors below have an entry for each.
    moving: Vec<usize>,
    step: Vec<f64>,
    residual: Vec<f64>,
    direction: Vec<f64>,
    product: Vec<f64>,
}

impl Newton {
    pub fn new(context: &Context<'_>) -> Self {
        let n = context.x().len();
        let [step, residual, direction, product] = [(); 4].map(|()| Vec::with_capacity(n));
        let [at, probe] = [(); 2].map(|()| context.current.clone());
        let (ranges, moving) = (Vec::with_capacity(n), Vec::with_capacity(n));
        Self { at, probe, ranges, moving, step, residual, direction, product }
    }

    /// Improves `x` in place. `tau` is the length of a gradient step, for where f shows no
    /// curvature.
    pub fn refit(&mut self, context: &mut Context<'_>, tau: f64, x: &mut [f64]) -> Result<()> {
        if !all_finite(x) {
            return Ok(());
        }
        self.ranges.clear();
        self.ranges.extend(context.penalty().ranges_at_no_cost(x));
        self.at.x.copy_from_slice(x);
        context.evaluate_on_supports(&mut self.at, None)?;
        let tolerance = context.tolerance()? / 2.0;
        for _ in 0..MOST_NEWTON_STEPS {
            self.choose_moving();
            if !all_finite(&self.residual) || max_abs(&self.residual) <= tolerance {
                break;
            }
            self.solve_for_step(context, tau, tolerance)?;
            if !self.take_step(context)? {
                break;
            }
        }
        x.copy_from_slice(&self.at.x);
        Ok(())
    }

    fn choose_moving(&mut self) {
        let Point { x, gradient: g, .. } = &self.at;
        let is_moving = |&j: &usize| {
            let (lower, upper) = self.ranges[j];
            (x[j] < upper || g[j] > 0.0) && (x[j] > lower || g[j] < 0.0) && lower < upper
        };
        self.moving.clear();
        self.moving.extend((0..x.len()).filter(is_moving));
        self.residual.clear();
        self.residual.extend(self.moving.iter().map(|&j| -g[j]));
    }

    /// Conjugate gradients, which leave s in `step`.
    fn solve_for_step(&mut self, context: &mut Context, tau: f64, tolerance: f64) -> Result<()> {
        let is_quadratic = context.problem.loss().is_quadratic();
        // In these units the squares of a gradient neither overflow nor vanish.
        let unit = max_abs(&self.residual);
        self.residual.iter_mut().for_each(|r| *r /= unit);
        self.direction.clone_from(&self.residual);
        self.step.clear();
        self.step.resize(self.moving.len(), 0.0);
        let size = max_abs(&self.at.x).max(tau * unit);
        let length = if is_quadratic { size } else { DIFFERENCE_LENGTH * size };
        let mut squares = dot(&self.residual, &self.residual);
        for round in 0..2 * self.moving.len() + 10 {
            self.multiply_by_hessian(context, length / max_abs(&self.direction))?;
            let alpha = squares / dot(&self.direction, &self.product);
            // Along a direction with no curvature, fall back on a gradient step.
            if !(alpha.is_finite() && alpha > 0.0) {
                if round == 0 {
                    add_scaled(&mut self.step, tau * unit, &self.direction);
                }
                break;
            }
            add_scaled(&mut self.step, alpha * unit, &self.direction);
            add_scaled(&mut self.residual, -alpha, &self.product);
            let left = max_abs(&self.residual);
            let is_exact = || is_quadratic && self.step_stays_in_range();
            if left * unit <= tolerance.max(1e-14 * unit) || (left <= FORCING && !is_exact()) {
                break;
            }
            let beta = dot(&self.residual, &self.residual) / squares;
            squares *= beta;
            self.direction.iter_mut().zip(&self.residual).for_each(|(d, r)| *d = r + beta * *d);
        }
        Ok(())
    }

    fn multiply_by_hessian(&mut self, context: &mut Context<'_>, factor: f64) -> Result<()> {
        self.probe.x.copy_from_slice(&self.at.x);
        self.moving.iter().zip(&self.direction).for_each(|(&j, d)| self.probe.x[j] += factor * d);
        context.evaluate_on_supports(&mut self.probe, Some(&mut self.at))?;
        let (before, after) = (&self.at.gradient, &self.probe.gradient);
        self.product.clear();
        self.product.extend(self.moving.iter().map(|&j| (after[j] - before[j]) / factor));
        Ok(())
    }

    fn step_stays_in_range(&self) -> bool {
        let stays = |(&j, step): (&usize, &f64)| {
            (self.ranges[j].0..=self.ranges[j].1).contains(&(self.at.x[j] + step))
        };
        self.moving.iter().zip(&self.step).all(stays)
    }

    /// Tries the step, half of it, and so on, each clipped to the ranges. Returns whether f fell.
    fn take_step(&mut self, context: &mut Context<'_>) -> Result<bool> {
        self.probe.x.copy_from_slice(&self.at.x);
        for halvings in 0..=MOST_HALVINGS {
            for (&j, step) in self.moving.iter().zip(&self.step) {
                let (lower, upper) = self.ranges[j];
                let moved = self.at.x[j] + step * 0.5_f64.powi(halvings as i32);
                self.probe.x[j] = moved.clamp(lower, upper);
            }
            context.evaluate_on_supports(&mut self.probe, Some(&mut self.at))?;
            if context.loss_change(&self.at, &self.probe)? < 0.0 {
                swap(&mut self.at, &mut self.probe);
                return Ok(true);
            }
        }
        Ok(false)
    }
}
