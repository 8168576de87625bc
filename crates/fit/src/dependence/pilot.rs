//! The model whose residuals show how the rows are alike.
//!
//! Too small a model leaves signal in its residuals, which may itself be alike from row to row. Too large
//! a model soaks up what the rows share. So the *pilot* is the model of a path with the least EBIC, once
//! each is credited with [what dependence would explain](Spectrum::evidence) of its own residuals.

use std::sync::Arc;

use eht_problems::family::Response;

use crate::error::Result;
use crate::problem::{Arrangement, Spectrum};
use crate::request::{Request, Ridge, Select};
use crate::select::{Model, NARROW_BEAM, Path, best_subsets};

/// Residuals count as at least this share of the smallest model's, so that rounding shows no pattern.
const LEAST_LEVEL: f64 = 1e-6;
/// Up to this much [evidence](Spectrum::evidence) of dependence is put down to chance.
const CLEAR_EVIDENCE: f64 = 16.0;
/// Dependence matters if it inflates the gain of some step by this much, or if it leaves at most this
/// share of the variance unexplained.
const NOTABLE_INFLATION: f64 = 1.3;
const STRONG_SHARE: f64 = 0.75;

/// The residuals of a path's models, on the rows of some request.
pub(super) struct PathResiduals<'a> {
    pub request: &'a Request<'a>,
    pub weights: &'a [f64],
    pub path: &'a Path,
}

pub(super) struct Pilot {
    pub model: Model,
    pub spectrum: Spectrum,
    /// How far its criterion is under that of the smallest model on independent rows.
    pub lead: f64,
}

impl Pilot {
    pub fn is_strongly_dependent(&self) -> bool {
        is_clear(&self.spectrum) && self.spectrum.unexplained_share() <= STRONG_SHARE
    }
}

pub(super) fn is_clear(spectrum: &Spectrum) -> bool {
    spectrum.evidence() > CLEAR_EVIDENCE
}

/// The best subsets up to the usual cap, whatever the request's own rule and cap are.
pub(crate) fn pilot_path(request: &Request<'_>, weights: &[f64]) -> Result<Path> {
    let mut trial = request.as_trial(Select::Ebic);
    trial.settings.max_size = None;
    trial.settings.beam = Some(NARROW_BEAM);
    trial.settings.ridge.take_if(|ridge| *ridge == Ridge::Tuned);
    best_subsets(&trial, &[], weights)
}

impl PathResiduals<'_> {
    /// Each row's slope over its weight, with the sign of the target less the prediction.
    pub fn of(&self, model: &Model) -> Vec<f64> {
        let Self { request, weights, path } = *self;
        let mut slopes = model.scores(&*request.matrix);
        path.family.slopes(&mut slopes, request.rows(&request.target, weights));
        for (slope, &weight) in slopes.iter_mut().zip(weights.iter().cycle()) {
            *slope = if weight > 0.0 { -*slope / weight } else { 0.0 };
        }
        slopes
    }

    /// `None` if no model has a criterion.
    pub fn pilot(&self, arrangement: &Arc<Arrangement>) -> Option<Pilot> {
        let spectrum =
            |model: &Model, floor| Spectrum::new(arrangement, &self.of(model), self.weights, floor);
        let first = spectrum(&self.path.models[0], 0.0);
        let smallest = self.path.models[0].criteria?;
        // A column that describes the subjects has only so many observations.
        let rows_a_subject = arrangement.rows().len() as f64 / arrangement.series().len() as f64;
        let rebate = if arrangement.is_ordered { 0.0 } else { rows_a_subject.ln() };
        let judged = |model: &Model| {
            let criteria = model.criteria?;
            let price =
                criteria.ebic - criteria.misfit - criteria.discount - rebate * model.size() as f64;
            let spectrum = spectrum(model, LEAST_LEVEL * first.mean_level());
            let gain = smallest.misfit - criteria.misfit;
            let credit = match self.request.family.response() {
                // What rows share can overdisperse them, so the variance is estimated.
                Response::Quantity | Response::Counts => {
                    let by_variance =
                        first.degrees() * (first.mean_level() / spectrum.mean_level()).ln();
                    gain.min(by_variance) + spectrum.evidence()
                }
                Response::Events => gain + spectrum.evidence(),
                // A class holds only so much information, and each subject's first row has all of it.
                Response::TwoClasses | Response::Classes => {
                    let left = spectrum.unexplained_share().max(1.0 / rows_a_subject);
                    gain + spectrum.evidence().min(criteria.misfit * (1.0 - left))
                }
            };
            Some(Pilot { model: model.clone(), spectrum, lead: credit - price })
        };
        self.path.models.iter().filter_map(judged).max_by(|a, b| a.lead.total_cmp(&b.lead))
    }

    /// Whether the pilot's rows are clearly alike, and that could mislead a selection or its folds.
    pub fn is_misleading(&self, pilot: &Pilot) -> bool {
        let inflates = |pair: &[Model]| {
            let [before, after] = [0, 1].map(|at| pair[at].scores(&*self.request.matrix));
            let step =
                Vec::from_iter(after.iter().zip(before).map(|(after, before)| after - before));
            pilot.spectrum.inflation(&step, self.weights).factor >= NOTABLE_INFLATION
        };
        pilot.is_strongly_dependent()
            || (is_clear(&pilot.spectrum) && self.path.models.windows(2).any(inflates))
    }
}
