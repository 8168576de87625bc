//! Checks a method's promise that its energy never rises. A rise is how a wrong L_f shows.
//!
//! > Eₖ = F(xᵏ) + weight·‖xᵏ − xᵏ⁻¹‖²
//!
//! The second term is the *kinetic* energy, and the method gives its weight with each step.

use eht_linalg::{dot, vectorised};

use crate::context::Context;
use crate::error::Result;
use crate::method::Step;
use crate::point::Point;

/// A rise under this share of the terms that make up f is put down to rounding.
const ROUNDING: f64 = 1e-12;

pub(crate) struct EnergyCheck {
    /// weight·‖xᵏ − xᵏ⁻¹‖², or `None` after a step that promised nothing.
    kinetic: Option<f64>,
    difference: Vec<f64>,
}

impl EnergyCheck {
    pub fn new(dim: usize) -> Self {
        Self { kinetic: Some(0.0), difference: vec![0.0; dim] }
    }

    /// Whether the step from the context's iterate to `next` raises the energy.
    pub fn rises(&mut self, context: &mut Context<'_>, next: &Point, step: &Step) -> Result<bool> {
        let Some(weight) = step.energy_weight else {
            self.kinetic = None;
            return Ok(false);
        };
        let current = &context.current;
        let differences = self.difference.iter_mut().zip(&next.x).zip(&current.x);
        vectorised!(differences.for_each(|((difference, next), x)| *difference = next - x));
        let kinetic = weight * dot(&self.difference, &self.difference);
        let Some(kinetic_before) = self.kinetic.replace(kinetic) else {
            return Ok(false);
        };
        let rise_apart_from_f =
            kinetic - kinetic_before + context.penalty().change(&current.x, &next.x);

        // The gradients settle nearly every step. The mean of the slopes at the step's two ends
        // is the change of a quadratic f, and the last slope bounds that of any convex f.
        let mut change = dot(&next.gradient, &self.difference);
        if context.problem.loss().is_quadratic() {
            change = 0.5 * (change + dot(&current.gradient, &self.difference));
        }
        if change + rise_apart_from_f <= 0.0 {
            return Ok(false);
        }
        let lipschitz = context.problem.lipschitz().unwrap_or(0.0);
        let rounding = ROUNDING * lipschitz * dot(&current.x, &current.x);
        if change + rise_apart_from_f <= rounding {
            return Ok(false);
        }
        let oracle = &mut context.evaluations.oracle;
        let (before, after) = (oracle.value(&current.x)?, oracle.value(&next.x)?);
        Ok(after - before + rise_apart_from_f > rounding + ROUNDING * before.abs())
    }
}
