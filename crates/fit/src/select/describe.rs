//! What an analyst reports of the selected model: how well it predicts, and its standard errors.

use eht_problems::family::{
    BaselineHazard, CalibrationBin, Dispersion, Response, Times, calibration,
};

use super::dispersion::Residuals;
use super::findings::Remedy;
use super::path::Path;
use super::prepare::prepare;
use super::standard_errors::standard_errors;

use crate::error::Result;
use crate::request::{Request, as_rows, checked_weights};

/// Figures on the selected model of a path.
pub struct Description {
    /// By name, on the fitted rows.
    pub measures: Vec<(&'static str, f64)>,
    /// The same, with each row predicted by a model that was fitted and selected without it. It is empty
    /// if there are too few folds for that.
    pub held_out_measures: Vec<(&'static str, f64)>,
    /// For classes, how often they come at each probability: in those held-out rows, or else in the fitted.
    pub calibration: Vec<CalibrationBin>,
    /// For survival times, that of each model of the path.
    pub baseline_hazards: Vec<BaselineHazard>,
    /// For each coefficient and then each intercept, as if its columns had been chosen beforehand and
    /// not shrunk. It is NaN at a bound, on decorrelated rows, and where the rows do not determine the
    /// coefficients.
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
    let (family, rows) = (&*request.family, plain.rows(&request.target, &weights));
    let scores = model.scores(&*request.matrix);
    let measures = family.measures(&scores, rows);
    let (held_out_measures, calibration) = match HeldOut::new(request, path, &weights) {
        Some(HeldOut { scores, targets, weights, times }) => {
            let rows = plain.rows(&targets, &weights).with_times(&times);
            (family.measures(&scores, rows), calibration(family, &scores, rows))
        }
        None => (Vec::new(), calibration(family, &scores, rows)),
    };
    let survival_models = path.stored_models().filter(|_| family.response() == Response::Events);
    let baseline_hazards =
        survival_models.map(|it| BaselineHazard::new(&it.scores(&*request.matrix), rows)).collect();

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
    let is_infinite = model.is_separated() && path.ridge == 0.0 && path.shrunk.is_none();
    if is_infinite || path.dependence().is_some_and(|it| it.remedy == Remedy::Decorrelation) {
        standard_errors.fill(f64::NAN);
    }
    let total_weight = objective.loss.total_weight;
    Ok(Description {
        measures,
        held_out_measures,
        calibration,
        baseline_hazards,
        standard_errors,
        dispersion,
        total_weight,
    })
}

/// The held-out rows of all folds together, each scored by its fold's blind choice.
struct HeldOut {
    scores: Vec<f64>,
    targets: Vec<f64>,
    weights: Vec<f64>,
    times: Times,
}

impl HeldOut {
    /// `None` unless every fold has such a choice.
    fn new(request: &Request<'_>, path: &Path, weights: &[f64]) -> Option<Self> {
        if path.folds.is_empty() {
            return None;
        }
        let (mut rows, mut scores) =
            (Vec::new(), vec![Vec::new(); path.selected().intercepts().len()]);
        for own in &path.folds {
            let (fold, all) = (&own.fold, own.blind_scores(request, weights)?);
            for (scores, all) in scores.iter_mut().zip(all.chunks(weights.len())) {
                scores.extend(fold.held_out.iter().map(|&i| all[i]));
            }
            rows.extend(&fold.held_out);
        }
        let held_out =
            |all: &[f64]| rows.iter().filter_map(|&i: &usize| all.get(i).copied()).collect();
        Some(Self {
            scores: scores.concat(),
            targets: held_out(&request.target),
            weights: held_out(weights),
            times: Times::new(held_out(request.rows(&[], &[]).times)),
        })
    }
}
