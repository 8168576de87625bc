//! Normalised iterative hard thresholding (Blumensath and Davies, 2010).
//!
//! > x⁺ = Hₖ(x + μg), for the correlations g, and μ = ‖g_S‖²/g_SᵀHg_S on the support S.
//!
//! If S changes, μ is divided by 1.98 until μ ≤ 0.99‖Δx‖²/ΔxᵀHΔx.

use eht_core::{Described, Description};
use eht_linalg::dot;
use eht_problems::{Answer, Failure, Form, Solver, Task};
use serde::Deserialize;

use super::iterate::iterate;
use crate::run::{needs_size, run};
use crate::squares::{Squares, largest, support};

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
            let squares = run.squares;
            iterate(run, |x, correlations| step(squares, x, correlations))
        })
    }

    fn objection(&self, form: Form) -> Option<String> {
        needs_size(form)
    }
}

fn step(squares: &Squares<'_>, x: &[f64], correlations: &[f64]) -> Vec<f64> {
    let open = squares.open_correlations(x, correlations);
    let mut columns = support(x);
    // At 0, or if the bounds hold the whole support, the steepest columns set the length.
    if columns.iter().all(|&j| open[j] == 0.0) {
        columns = largest(&open, squares.size());
    }
    let mut direction = squares.zeros();
    columns.iter().for_each(|&j| direction[j] = open[j]);
    let mut length = best_length(squares, &direction);
    loop {
        let next = squares.project_step(x, length, correlations);
        // A bound that cuts the step short turns it away from the direction that set its length.
        let is_clipped = |&j: &usize| next[j] != x[j] + open[j] * length;
        if support(&next) == columns && !columns.iter().any(is_clipped) {
            return next;
        }
        let change: Vec<f64> = next.iter().zip(x).map(|(next, x)| next - x).collect();
        let allowed = best_length(squares, &change);
        if length <= SAFETY * allowed || allowed == 0.0 {
            return next;
        }
        length /= SHRINK;
    }
}

/// One over the curvature along a direction, or 0 if it has none.
fn best_length(squares: &Squares<'_>, direction: &[f64]) -> f64 {
    let length = dot(direction, direction) / squares.curvature_along(direction);
    if length.is_finite() { length } else { 0.0 }
}
