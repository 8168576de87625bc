//! The path for prediction: the blend's, unless the best subsets predict far better.
//!
//! Shrinking pays where there is noise to shrink. With next to none, or among columns as alike as a
//! spectrum's, the best subset can have a small share of the blend's error.

use super::path::blended_path;
use crate::error::Result;
use crate::problem::Objective;
use crate::request::{Request, Select};
use crate::select::{Fold, FoldPath, Model, NARROW_BEAM, Path, best_subsets, prepare};

/// Best subsets vary more than a blend, so they often win by luck. They must save this share of its
/// error, and be the better in this share of the folds.
const LEAST_SAVING: f64 = 0.2;
const LEAST_WINS: f64 = 0.8;

pub(crate) fn path_for_prediction(
    request: &Request<'_>,
    folds: &[Fold],
    weights: &[f64],
) -> Result<Path> {
    let shrinking = request.clone().with_free_references();
    let mut whole = prepare(&shrinking, weights.to_vec());
    let (blend, unit) = blended_path(&shrinking, &mut whole, folds, weights)?;
    let Some(error) = blend.selected().cv_error() else { return Ok(blend) };
    let fitted_error = |model: &Model| model.loss() / whole.units.loss() * whole.units.error();
    // What held-out rows add to a loss that ties its rows together is unlike a fitted loss.
    let (to_beat, margin) = match request.family.is_sum_over_rows() {
        true => (error, LEAST_SAVING * unit.max(error)),
        false => (fitted_error(blend.selected()), LEAST_SAVING * unit),
    };

    let mut plain = request.clone().with_references_for_ridge();
    if !request.family.is_quadratic() {
        plain.settings.beam.get_or_insert(NARROW_BEAM);
    }
    // The folds cost more than the search, so the fitted rows must give a reason to try them.
    let mut trial = plain.as_trial(Select::Predict);
    let subsets = best_subsets(&trial, &[], weights)?;
    let best = subsets.selected();
    if best.is_separated() || fitted_error(best) > to_beat - margin || may_interpolate(&whole, best)
    {
        return Ok(blend);
    }
    trial.settings.max_size = Some(best.size());
    let tried = best_subsets(&trial, folds, weights)?;
    let is_better = tried.selected().cv_error().is_some_and(|it| it < error - margin)
        && share_of_wins(&tried, &blend) >= LEAST_WINS;
    if is_better { best_subsets(&plain, folds, weights) } else { Ok(blend) }
}

/// Whether a model may fit only by its choice among more columns than there are different rows. Folds
/// do not show that where rows repeat.
fn may_interpolate(objective: &Objective<'_>, model: &Model) -> bool {
    // Two different rows all but never have one score under such coefficients.
    let columns = Vec::from_iter(0..objective.layout.is_candidate.len());
    let coefficients = Vec::from_iter(columns.iter().map(|&j| (1.0 + j as f64).sin()));
    let scores =
        objective.z.scores(&columns, &coefficients).into_iter().zip(&objective.loss.weights);
    let mut scores =
        Vec::from_iter(scores.filter(|(_, weight)| **weight > 0.0).map(|(score, _)| score));
    scores.sort_by(f64::total_cmp);
    let rows = 1 + scores.windows(2).filter(|pair| pair[1] - pair[0] > 1e-12).count();
    objective.layout.usable_columns() > rows && 2 * model.size() > rows
}

/// The share of the folds in which the first path's selected model has the lower error.
fn share_of_wins(first: &Path, second: &Path) -> f64 {
    let error = |fold: &FoldPath, path: &Path| Some(fold.models.get(&path.selected().chosen)?.1);
    let pairs = first.folds.iter().zip(&second.folds);
    let wins = pairs.filter(|(ours, theirs)| error(ours, first) < error(theirs, second)).count();
    wins as f64 / first.folds.len() as f64
}
