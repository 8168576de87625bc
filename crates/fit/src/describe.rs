//! What an analyst reports of the selected model: how well it predicts, and its standard errors.
//!
//! The covariance of the coefficients is dispersion·H⁻¹/m, for the Hessian H of the mean loss. The
//! dispersion is 1 for a likelihood. For a quantity, with the rows' slopes ψ and curvatures ψ′ and p
//! coefficients, H is that of least squares and the dispersion is Huber's (1981):
//!
//! > K²·Σψ²/(m − p)/mean(ψ′)², where K = 1 + (p/m)·var(ψ′)/mean(ψ′)².
//!
//! For least squares that is RSS/(m − p).

use eht_core::internal::{Cholesky, dot};
use eht_problems::family::Response;

use crate::error::Result;
use crate::fit::Fit;
use crate::model::Model;
use crate::objective::{Objective, Point};
use crate::path::Path;
use crate::validation::FoldPath;

/// Internal: figures on the selected model of a path.
#[doc(hidden)]
pub struct Description {
    /// By name, on the fitted rows.
    pub measures: Vec<(&'static str, f64)>,
    /// The same, with each row predicted by the fold that held it out. It is empty without folds.
    pub held_out_measures: Vec<(&'static str, f64)>,
    /// For each coefficient and then each intercept, as if its columns had been chosen beforehand and
    /// not shrunk. It is NaN at a bound, and where the rows do not determine the coefficients.
    pub standard_errors: Vec<f64>,
}

impl Fit<'_> {
    /// Internal: describes the selected model of this fit's own path.
    #[doc(hidden)]
    pub fn describe(&self, path: &Path) -> Result<Description> {
        let (weights, model) = (self.checked_weights()?, path.selected());
        let measures =
            |scores: &[f64]| self.family.measures(scores, self.rows(&self.target, &weights));
        let fitted = measures(&model.scores(&self.matrix));
        let held_out_measures =
            self.held_out_scores(path, &weights).map_or_else(Vec::new, |it| measures(&it));
        let mut plain = self.clone().with_ridge(0.0);
        plain.only_columns = Some(model.columns().to_vec());
        plain.noise = path.threshold.zip(self.family.threshold()).map(|(own, usual)| own / usual);
        let mut standard_errors = standard_errors(&Objective::new(&plain, weights), model);
        if model.is_separated() && path.ridge == 0.0 && path.shrunk.is_none() {
            standard_errors.fill(f64::NAN);
        }
        Ok(Description { measures: fitted, held_out_measures, standard_errors })
    }

    /// Each row's scores from the fold that held it out, if every fold reached the selected size.
    fn held_out_scores(&self, path: &Path, weights: &[f64]) -> Option<Vec<f64>> {
        let model = path.selected();
        if path.folds.is_empty() || path.fold_models(model.size()).count() < path.folds.len() {
            return None;
        }
        let mut scores = model.scores(&self.matrix);
        for (FoldPath { fold, .. }, model) in path.folds.iter().zip(path.fold_models(model.size()))
        {
            let own = model.scores(&self.filled_from(&fold.training_weights(weights)).matrix);
            for (all, own) in scores.chunks_mut(weights.len()).zip(own.chunks(weights.len())) {
                fold.0.iter().for_each(|&i| all[i] = own[i]);
            }
        }
        Some(scores)
    }
}

fn standard_errors(objective: &Objective<'_>, model: &Model) -> Vec<f64> {
    let (outputs, intercept) = (objective.outputs, objective.design.intercept());
    let Point { coefficients, x } = model.point();
    let rows = objective.evaluate(&coefficients, &x);
    let all = objective.coefficients_of(model.columns().iter().copied().chain([intercept]));
    let is_free = |&at: &usize| match model.coefficients().get(at) {
        Some(&value) => {
            let (lower, upper) = objective.fit.bounds(model.columns()[at / outputs]);
            lower < value && value < upper
        }
        None => objective.fit.has_intercept,
    };
    let free: Vec<usize> = (0..all.len()).filter(is_free).collect();
    let (hessian, dispersion) = if objective.fit.family.response() == Response::Quantity {
        let scores = objective.scores(&coefficients, &x);
        (
            objective.plain_model(&all).0.hessian,
            dispersion(objective, scores, &rows.slopes, free.len()),
        )
    } else {
        (objective.hessian_entries(&rows, &all, &all), 1.0)
    };
    let factor = Cholesky::new(&hessian, free.iter().copied());
    let is_determined = factor.members == free;
    let error = |at: usize| {
        // Each number in the data's units is a combination of the scaled coefficients.
        let mut combination = vec![0.0; all.len()];
        let (j, output) = objective.place_of(all[at]);
        combination[at] =
            if j == intercept { objective.target_spread } else { 1.0 / objective.unit(j) };
        for (place, &k) in model.columns().iter().enumerate().filter(|_| j == intercept) {
            combination[place * outputs + output] =
                -objective.design.scale(k).shift / objective.unit(k);
        }
        let mut solved = Vec::new();
        factor.forward(&combination, &mut solved);
        (dispersion * dot(&solved, &solved) / objective.total_weight).sqrt()
    };
    (0..all.len())
        .map(|at| if is_determined && free.contains(&at) { error(at) } else { f64::NAN })
        .collect()
}

fn dispersion(objective: &Objective<'_>, mut scores: Vec<f64>, slopes: &[f64], free: usize) -> f64 {
    objective.fit.family.curvatures(&mut scores, objective.rows());
    let mean_square = |weighted: &[f64]| -> f64 {
        let rows = weighted.iter().zip(&objective.weights).filter(|(_, w)| **w > 0.0);
        rows.map(|(it, w)| it * it / w).sum()
    };
    let (curvature, used) = (scores.iter().sum::<f64>(), free as f64 / objective.total_weight);
    let correction = 1.0 + used * (mean_square(&scores) / curvature.powi(2) - 1.0);
    if used < 1.0 {
        (correction / curvature).powi(2) * mean_square(slopes) / (1.0 - used)
    } else {
        f64::NAN
    }
}
