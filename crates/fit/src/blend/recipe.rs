//! What the folds together decide: how the candidates are averaged, and which size is selected.
//!
//! A size is selected by the *divergence* of its model from the blend on held-out rows. That is the
//! error that pruning would add if the blend were true, and is far less noisy than the error itself:
//!
//! > the least ln(1 + divergence/unit) + price·size/(2 + L).
//!
//! The *unit* is about the least cross-validated error of any candidate. L is the size of a lasso
//! path's best point, as a mean over those paths.

use eht_linalg::count_nonzeros;

use super::candidates::{ByKind, Candidates};
use super::lasso::{POINTS, USUAL_POINTS};
use super::lead::Lead;
use super::shares::{forward_share, least_of, mean_of, place_of_least, shares_of};
use crate::error::{Result, ensure};
use crate::problem::{Objective, Point, usual_curvature};
use crate::request::Request;
use crate::select::{Fold, Model, all_but, on_folds};

/// A lasso path's late points count only if their error falls under this share of the others'.
const LATE_ERROR_SHARE: f64 = 0.9;

/// The price of about L columns, as a share of the error.
const PRICE: f64 = 0.07;

pub(super) struct Recipe {
    /// Within each kind.
    shares: ByKind<Vec<f64>>,
    forward_share: f64,
    /// The size that errors are measured against.
    pub unit: f64,
    /// The place of each lasso path's best point.
    best_lassos: Vec<usize>,
}

/// What the folds have shown: each one's errors of its candidates, and the lead of its forward paths.
pub(super) struct Trials {
    /// With the fold's weight.
    errors: Vec<(f64, ByKind<Vec<f64>>)>,
    leads: Vec<Lead>,
}

impl Trials {
    /// From each fold's errors, and its own candidates.
    pub fn new(
        request: &Request<'_>,
        whole: &Objective<'_>,
        (folds, weights): (&[Fold], &[f64]),
        errors: Vec<ByKind<Vec<f64>>>,
        by_fold: &[Candidates],
    ) -> Result<Self> {
        let errors = folds.iter().map(|fold| fold.weight(weights)).zip(errors).collect();
        let mut trials = Self { errors, leads: Vec::new() };
        let recipe = Recipe::new(whole, &trials, None)?;
        trials.leads = on_folds(request, (folds, weights), 0, |number, training| {
            let ByKind { lasso, forward } = recipe.means(&by_fold[number]);
            Ok(Lead::new((whole, &training), &folds[number], weights, [&forward, &lasso]))
        })?;
        Ok(trials)
    }
}

impl Recipe {
    /// From the trials of all folds, or of all but one.
    pub fn new(whole: &Objective<'_>, trials: &Trials, left_out: Option<usize>) -> Result<Self> {
        let of_kind = |kind: fn(&ByKind<Vec<f64>>) -> &[f64]| {
            over_folds(all_but(&trials.errors, left_out).map(|(weight, it)| (*weight, kind(it))))
        };
        let mut errors =
            ByKind { lasso: of_kind(|it| &it.lasso), forward: of_kind(|it| &it.forward) };
        let (family, rows) = (&whole.loss.family, whole.loss.total_weight);
        // A path's late points are mostly alike, and so many of them would outweigh the rest.
        for (usual, late) in errors.lasso.chunks_mut(POINTS).map(|it| it.split_at_mut(USUAL_POINTS))
        {
            if least_of(late) > LATE_ERROR_SHARE * least_of(usual) {
                late.fill(f64::INFINITY);
            }
        }
        let least = least_of(&errors.lasso).min(least_of(&errors.forward));
        ensure!(
            least.is_finite(),
            "the errors overflow; bring the columns and the target nearer to 1"
        );
        // One more row that is classed wrongly adds about this, so smaller differences mean nothing.
        let resolution = if family.response().is_categorical() { 2.0 / rows } else { 0.0 };
        // A partial likelihood has a large constant term, so its unit comes from the events.
        let unit = if family.is_sum_over_rows() {
            least + resolution
        } else {
            0.5 * usual_curvature(whole)
        };
        let unit = unit.max(whole.units.exact_fit_level() * whole.units.error());
        let lasso_paths = (0..).step_by(POINTS).zip(errors.lasso.chunks(POINTS));
        let lead: Lead = all_but(&trials.leads, left_out).copied().sum();
        Ok(Self {
            shares: errors.map(|errors| shares_of(errors, unit, rows)),
            forward_share: forward_share(lead.standardised(whole, resolution)),
            unit,
            best_lassos: lasso_paths.map(|(first, path)| first + place_of_least(path)).collect(),
        })
    }

    pub fn blend(&self, candidates: &Candidates) -> Point {
        let ByKind { lasso, forward } = self.means(candidates);
        mean_of([(&lasso, 1.0 - self.forward_share), (&forward, self.forward_share)])
    }

    /// The most nonzeros in any lasso path's best point.
    pub fn largest_best(&self, candidates: &Candidates) -> usize {
        let nonzeros = |&at: &usize| count_nonzeros(&candidates.lasso[at].x);
        self.best_lassos.iter().map(nonzeros).max().unwrap_or(0)
    }

    /// The place of the model to select, given each one's divergence.
    pub fn select(
        &self,
        whole: &Objective<'_>,
        candidates: &Candidates,
        models: &[Model],
        mut divergences: Vec<f64>,
    ) -> usize {
        let size =
            |point: &Point| whole.layout.groups_in(&point.coefficients, &point.x).len() as f64;
        let lasso_sizes: f64 = self.best_lassos.iter().map(|&at| size(&candidates.lasso[at])).sum();
        let price = PRICE / (2.0 + lasso_sizes / self.best_lassos.len() as f64);
        // A model that diverges less than a larger one does so by luck.
        for at in (1..models.len()).rev() {
            divergences[at - 1] = divergences[at - 1].max(divergences[at]);
        }
        let score = |(divergence, model): (&f64, &Model)| {
            (divergence / self.unit).ln_1p() + price * model.size() as f64
        };
        place_of_least(&divergences.iter().zip(models).map(score).collect::<Vec<_>>())
    }

    fn means(&self, candidates: &Candidates) -> ByKind<Point> {
        let mean =
            |points: &[Point], shares: &[f64]| mean_of(points.iter().zip(shares.iter().copied()));
        ByKind {
            lasso: mean(&candidates.lasso, &self.shares.lasso),
            forward: mean(&candidates.forward, &self.shares.forward),
        }
    }
}

/// The weighted mean of a vector from each fold. An entry that is not a number becomes infinite.
pub(super) fn over_folds<'v>(vectors: impl Iterator<Item = (f64, &'v [f64])> + Clone) -> Vec<f64> {
    let total: f64 = vectors.clone().map(|(weight, _)| weight).sum();
    let mean = |at: usize| vectors.clone().map(|(weight, it)| weight / total * it[at]).sum::<f64>();
    let length = vectors.clone().next().map_or(0, |(_, it)| it.len());
    (0..length).map(|at| mean(at).min(f64::INFINITY)).collect()
}
