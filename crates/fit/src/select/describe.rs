//! What an analyst reports of the selected model: how well it predicts, and its standard errors.
//!
//! The covariance of the coefficients is dispersion·H⁻¹/m, for the Hessian H of the mean loss. The
//! dispersion is 1 for a likelihood, or Pearson's estimate for overdispersed counts. For a quantity, with the rows' slopes ψ and curvatures ψ′ and p
//! coefficients, H is that of least squares and the dispersion is Huber's (1981):
//!
//! > K²·Σψ²/(m − p)/mean(ψ′)², where K = 1 + (p/m)·var(ψ′)/mean(ψ′)².
//!
//! For least squares that is RSS/(m − p).

use eht_linalg::{Cholesky, dot};
use eht_problems::family::{Dispersion, Times};

use super::dispersion::Residuals;
use super::model::Model;
use super::path::Path;
use super::prepare::prepare;
use super::validation::FoldPath;
use crate::error::Result;
use crate::problem::{Objective, Point, plain_model};
use crate::request::{Request, as_rows, checked_weights};

/// Figures on the selected model of a path.
pub struct Description {
    /// By name, on the fitted rows.
    pub measures: Vec<(&'static str, f64)>,
    /// The same, with each row predicted by the fold that held it out. It is empty without folds.
    pub held_out_measures: Vec<(&'static str, f64)>,
    /// For each coefficient and then each intercept, as if its columns had been chosen beforehand and
    /// not shrunk. It is NaN at a bound, and where the rows do not determine the coefficients.
    pub standard_errors: Vec<f64>,
    /// The variance of a count over its mean, if that is clearly above 1.
    pub dispersion: Option<f64>,
    /// The number of rows that the weights stand for.
    pub total_weight: f64,
}

/// Describes the selected model of this fit's own path.
pub(crate) fn describe(request: &Request<'_>, path: &Path) -> Result<Description> {
    let (mut plain, model) = (request.clone().with_weight_kind(path.weight_kind), path.selected());
    let weights = as_rows(checked_weights(&plain)?, path.weight_kind);
    let measures = request
        .family
        .measures(&model.scores(&*request.matrix), plain.rows(&request.target, &weights));
    let held_out_measures = held_out_measures(request, path, &weights).unwrap_or_default();

    let references = request.constraints.categories.whole.iter().map(|levels| levels.start);
    plain = plain.with_ridge(0.0);
    plain.constraints.only_columns =
        Some(model.columns().iter().copied().chain(references).collect());
    plain.noise = path.family.noise();
    let objective = prepare(&plain, weights);
    let dispersion = match request.family.dispersion() {
        Dispersion::AtLeastOne => Residuals::new(&objective, model).dispersion(),
        _ => None,
    };
    let mut standard_errors = standard_errors(&objective, model, dispersion.unwrap_or(1.0));
    if model.is_separated() && path.ridge == 0.0 && path.shrunk.is_none() {
        standard_errors.fill(f64::NAN);
    }
    let total_weight = objective.loss.total_weight;
    Ok(Description { measures, held_out_measures, standard_errors, dispersion, total_weight })
}

/// Of all folds' held-out rows together, if every fold reached the selected size.
fn held_out_measures(
    request: &Request<'_>,
    path: &Path,
    weights: &[f64],
) -> Option<Vec<(&'static str, f64)>> {
    let models: Vec<&Model> = path.fold_models(path.selected().size()).collect();
    if path.folds.is_empty() || models.len() < path.folds.len() {
        return None;
    }
    let (mut rows, mut scores) = (Vec::new(), vec![Vec::new(); models[0].intercepts().len()]);
    for (FoldPath { fold, .. }, model) in path.folds.iter().zip(models) {
        let all = model.scores(&*request.filled_from(&fold.training_weights(weights)).ok()?.matrix);
        for (scores, all) in scores.iter_mut().zip(all.chunks(weights.len())) {
            scores.extend(fold.held_out.iter().map(|&i| all[i]));
        }
        rows.extend(&fold.held_out);
    }
    let held_out = |all: &[f64]| rows.iter().filter_map(|&i: &usize| all.get(i).copied()).collect();
    let (targets, weights): (Vec<f64>, Vec<f64>) = (held_out(&request.target), held_out(weights));
    let times = Times::new(held_out(request.rows(&[], &[]).times));
    Some(
        request
            .family
            .measures(&scores.concat(), request.rows(&targets, &weights).with_times(&times)),
    )
}

fn standard_errors(objective: &Objective<'_>, model: &Model, overdispersion: f64) -> Vec<f64> {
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
        (dispersion * dot(&solved, &solved) / objective.loss.total_weight).sqrt()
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
