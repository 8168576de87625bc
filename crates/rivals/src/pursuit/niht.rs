//! Normalised iterative hard thresholding (Blumensath and Davies, 2010).
//!
//! > x⁺ = Hₖ(x + μg), for the correlations g, and μ = ‖g_S‖²/g_SᵀHg_S on the support S.
//!
//! If S changes, μ is divided by 1.98 until μ ≤ 0.99‖Δx‖²/ΔxᵀHΔx. Where H varies with x, it is also
//! divided until f does not rise.

use eht_core::{Described, Description};
use eht_linalg::dot;
use eht_problems::{Answer, Failure, Form, Solver, Task};
use serde::Deserialize;

use super::iterate::iterate;
use crate::model::Model;
use crate::run::{needs_size, run};

const SAFETY: f64 = 0.99;
const SHRINK: f64 = 2.0 * SAFETY;

/// Normalised IHT.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
pub struct Niht;

impl Described for Niht {
    const DESCRIPTION: Description =
        Description::with_matrix_copy("niht", "Normalised iterative hard thresholding");
}

impl Solver for Niht {
    fn solve(&self, task: Task<'_>) -> Result<Answer, Failure> {
        run(self, task, |run| {
            let model = run.model;
            iterate(run, |x, correlations| step(model, x, correlations))
        })
    }

    fn objection(&self, form: Form) -> Option<String> {
        needs_size(form)
    }
}

fn step(model: &dyn Model, x: &[f64], correlations: &[f64]) -> Vec<f64> {
    let constraints = model.constraints();
    let open = constraints.open_correlations(x, correlations);
    let mut columns = constraints.support(x);
    // At 0, or if the bounds hold the whole support, the steepest columns set the length.
    if columns.iter().all(|&j| open[j] == 0.0) {
        columns = constraints.largest(&open, constraints.size());
    }
    let mut direction = constraints.zeros();
    constraints.with_intercept(&columns).into_iter().for_each(|j| direction[j] = open[j]);
    let mut length = best_length(model, x, &direction);
    let ceiling = model.squares().is_none().then(|| model.loss(x));
    loop {
        let next = constraints.project_step(x, length, correlations);
        // A bound that cuts the step short turns it away from the direction that set its length.
        let is_clipped = |&j: &usize| next[j] != x[j] + open[j] * length;
        let is_short_enough = || {
            let change: Vec<f64> = next.iter().zip(x).map(|(next, x)| next - x).collect();
            let allowed = best_length(model, x, &change);
            length <= SAFETY * allowed || allowed == 0.0
        };
        let holds = constraints.support(&next) == columns && !columns.iter().any(is_clipped);
        let descends = || ceiling.is_none_or(|ceiling| model.loss(&next) <= ceiling);
        if length == 0.0 || ((holds || is_short_enough()) && descends()) {
            return next;
        }
        length /= SHRINK;
        if length < f64::MIN_POSITIVE {
            return x.to_vec();
        }
    }
}

/// One over the curvature along a direction, or 0 if it has none.
fn best_length(model: &dyn Model, x: &[f64], direction: &[f64]) -> f64 {
    let length = dot(direction, direction) / model.curvature_along(x, direction);
    if length > 0.0 && length.is_finite() { length } else { 0.0 }
}
