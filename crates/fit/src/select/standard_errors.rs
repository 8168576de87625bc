//! Standard errors, as if a model's columns had been chosen beforehand.
//!
//! The covariance of the coefficients is dispersion·H⁻¹/m, for the Hessian H of the mean loss. The
//! dispersion is 1 for a likelihood, or Pearson's estimate for overdispersed counts. For a quantity, with the rows' slopes ψ and curvatures ψ′ and p
//! coefficients, H is that of least squares and the dispersion is Huber's (1981):
//!
//! > K²·Σψ²/(m − p)/mean(ψ′)², where K = 1 + (p/m)·var(ψ′)/mean(ψ′)².
//!
//! For least squares that is RSS/(m − p).

use eht_linalg::Cholesky;
use eht_problems::family::Dispersion;

use super::model::Model;
use crate::problem::{Objective, Point, plain_model};

/// Of each coefficient and then each intercept. It is NaN at a bound, and where the rows do not determine
/// the coefficients.
pub(crate) fn standard_errors(
    objective: &Objective<'_>,
    model: &Model,
    overdispersion: f64,
) -> Vec<f64> {
    let (outputs, intercept) = (objective.layout.outputs, objective.z.intercept());
    let Point { coefficients, x } = model.point();
    let rows = objective.evaluate(&coefficients, &x);
    let all = objective.layout.coefficients_of(model.columns().iter().copied().chain([intercept]));
    let is_free = |&at: &usize| match model.coefficients().get(at) {
        Some(&value) => {
            let (lower, upper) = objective.layout.constraints.bounds(model.columns()[at / outputs]);
            lower < value && value < upper
        }
        None => objective.layout.has_intercept,
    };
    let free: Vec<usize> = (0..all.len()).filter(is_free).collect();
    let (hessian, dispersion) = if objective.loss.family.dispersion() == Dispersion::Free {
        let scores = objective.scores(&coefficients, &x);
        (
            plain_model(objective, &all).0.hessian,
            dispersion(objective, scores, &rows.slopes, free.len()),
        )
    } else {
        (objective.hessian_entries(&rows, &all, &all), overdispersion)
    };
    let factor = Cholesky::new(&hessian, free.iter().copied());
    let is_determined = factor.members == free;
    let error = |at: usize| {
        // Each number in the data's units is a combination of the scaled coefficients.
        let mut combination = vec![0.0; all.len()];
        let (j, output) = objective.layout.place_of(all[at]);
        combination[at] = if j == intercept {
            objective.units.target_spread
        } else {
            1.0 / objective.units.column(j)
        };
        for (place, &k) in model.columns().iter().enumerate().filter(|_| j == intercept) {
            combination[place * outputs + output] =
                -objective.z.shift(k) / objective.units.column(k);
        }
        let mut solved = Vec::new();
        factor.forward(&combination, &mut solved);
        // `hypot` adds squares without overflow.
        solved.into_iter().fold(0.0, f64::hypot) * (dispersion / objective.loss.total_weight).sqrt()
    };
    (0..all.len())
        .map(|at| if is_determined && free.contains(&at) { error(at) } else { f64::NAN })
        .collect()
}

fn dispersion(objective: &Objective<'_>, mut scores: Vec<f64>, slopes: &[f64], free: usize) -> f64 {
    objective.loss.family.curvatures(&mut scores, objective.loss.rows());
    let mean_square = |weighted: &[f64]| -> f64 {
        let rows = weighted.iter().zip(&objective.loss.weights).filter(|(_, w)| **w > 0.0);
        rows.map(|(it, w)| it * it / w).sum()
    };
    let (curvature, used) = (scores.iter().sum::<f64>(), free as f64 / objective.loss.total_weight);
    let correction = 1.0 + used * (mean_square(&scores) / curvature.powi(2) - 1.0);
    if used < 1.0 {
        (correction / curvature).powi(2) * mean_square(slopes) / (1.0 - used)
    } else {
        f64::NAN
    }
}
