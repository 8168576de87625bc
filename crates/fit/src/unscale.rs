//! From a support that the search found to a model in the data's own units.
//!
//! For a coefficient xⱼ of the standardised column j, and the target's spread s:
//!
//! > βⱼ = xⱼ·s/spreadⱼ, and the intercept falls by βⱼ·shiftⱼ.

use crate::model::Model;
use crate::objective::Objective;
use crate::refit::{Refit, refit};
use crate::search::Support;

impl Objective<'_> {
    /// βⱼ. One that is at a bound equals the bound exactly, whatever the rounding.
    pub fn coefficient(&self, j: usize, x: f64) -> f64 {
        let ((lower, upper), scaled) = (self.fit.bounds(j), self.bounds(j));
        match x {
            _ if x == scaled.0 => lower,
            _ if x == scaled.1 => upper,
            _ => (x / self.unit(j)).clamp(lower, upper),
        }
    }

    /// A model's loss over its scaled value. Least squares reports the RSS, and any other family its
    /// mean loss.
    pub fn loss_unit(&self) -> f64 {
        if self.is_quadratic() { 2.0 * self.value_unit() } else { 1.0 }
    }
}

impl Model {
    /// Refits a support on the data, and undoes the scaling.
    pub(crate) fn new(objective: &Objective<'_>, support: Support) -> Self {
        let (columns, Refit { x, value, loss, is_separated }) = final_refit(objective, support);
        let mut intercept = objective.target_mean;
        let scaled: Vec<_> = columns.into_iter().zip(x).filter(|&(_, x)| x != 0.0).collect();
        let mut terms = Vec::new();
        for &(j, x) in &scaled {
            if j == objective.design.intercept() {
                intercept += x * objective.target_spread;
                continue;
            }
            let coefficient = objective.coefficient(j, x);
            intercept -= coefficient * objective.design.scale(j).shift;
            terms.push((j, coefficient, x * objective.target_spread));
        }
        terms.sort_by_key(|term| term.0);
        Self {
            columns: terms.iter().map(|term| term.0).collect(),
            coefficients: terms.iter().map(|term| term.1).collect(),
            standardised: terms.iter().map(|term| term.2).collect(),
            intercept,
            loss: loss * objective.loss_unit(),
            family: objective.fit.family,
            width: objective.design.intercept(),
            is_separated,
            objective: value * objective.value_unit(),
            scaled_objective: value,
            scaled,
            lower_bound: 0.0,
            is_proved: false,
            ebic: None,
            validation: None,
        }
    }
}

fn final_refit(objective: &Objective<'_>, support: Support) -> (Vec<usize>, Refit) {
    let Support { columns, mut x, value, .. } = support;
    // Separated classes are detected only on the way from a cold start, which also makes their
    // arbitrary coefficients independent of the route that the search took.
    if !objective.is_quadratic() {
        let cold = refit(objective, &columns, objective.start(&columns), f64::INFINITY);
        if cold.value <= value + objective.exact_fit_level() {
            if cold.is_separated {
                return (columns, cold);
            }
            x = cold.x;
        }
    }
    let warm = refit(objective, &columns, x, f64::INFINITY);
    (columns, warm)
}
