//! The stages of a fit for prediction. Each fold repeats them all on its own rows, with the shares
//! that the folds together have chosen.

use eht_linalg::dot;

use super::candidates::{ByKind, Candidates, PATHS, candidates};
use super::prune::pruned;
use super::recipe::Recipe;
use crate::error::{Result, ensure};
use crate::problem::{Objective, Point};
use crate::progress::ProgressCounter;
use crate::request::{LARGEST_SIZE, Request};
use crate::select::{
    End, FORWARD_STEPS, Fold, FoldPath, Model, Path, caps, held_out, model_at, on_folds, pooled,
};

/// The path shows at least this many sizes, and twice the selected one.
const LEAST_SHOWN: usize = 30;

/// A lasso path ends at this many nonzeros, or at twice the largest size that is asked for.
pub(crate) const USUAL_NONZEROS: usize = 300;
/// If its best point lies there it goes twice as far, while the rows times the square of its
/// coefficients stay under this.
const MOST_WORK: f64 = 2e10;

/// The candidates of all rows and of each fold, and how they are blended.
struct Blending {
    own: Candidates,
    by_fold: Vec<Candidates>,
    recipe: Recipe,
}

/// The path, and the size that its errors are measured against.
pub(super) fn blended_path(
    request: &Request<'_>,
    whole: &mut Objective<'_>,
    folds: &[Fold],
    weights: &[f64],
) -> Result<(Path, f64)> {
    let (asked, smallest, max_size) =
        (caps(request, whole)?.0, whole.layout.kept_size, request.settings.max_size);
    ensure!(smallest <= asked, "the size {asked} is too small for the {smallest} kept columns");
    let steps = FORWARD_STEPS
        .min(whole.loss.total_weight as usize / 2)
        .min(whole.layout.usable_columns() - smallest);
    let mut most = USUAL_NONZEROS.max(2 * max_size.unwrap_or(0));
    let (Blending { own, by_fold, recipe }, is_stopped_by_cap) = loop {
        let progress = ProgressCounter::new(&request.control, PATHS * (1 + folds.len()), most);
        let blending = blending(request, whole, (folds, weights), steps, most, &progress)?;
        let is_at_cap = max_size.is_none()
            && blending.recipe.largest_best(&blending.own) > most + whole.layout.fixed.len();
        let work = weights.len() as f64 * (2.0 * most as f64).powi(2);
        if !is_at_cap || most >= LARGEST_SIZE || work > MOST_WORK {
            break (blending, is_at_cap);
        }
        most = LARGEST_SIZE.min(2 * most);
    };
    let (whole, progress) = (&*whole, ProgressCounter::new(&request.control, folds.len(), most));

    let models_of = |objective: &Objective<'_>, blend: &Point| {
        let points = pruned(objective, blend).into_iter();
        rising(points.map(|point| model_at(objective, point)))
    };
    let mut models = models_of(whole, &recipe.blend(&own));
    let is_capped = max_size.is_some() && models.iter().any(|it| it.size() > asked);
    models.retain(|model| !is_capped || model.size() <= asked);
    let judged = on_folds(request, (folds, weights), steps, |number, training| {
        let (fold, blend) = (&folds[number], recipe.blend(&by_fold[number]));
        let own = models_of(&training, &blend);
        let matching = |model: &Model| {
            let found = own.iter().rfind(|it| it.chosen <= model.chosen).unwrap_or(&own[0]);
            (model.chosen, found.clone())
        };
        let path = FoldPath::new(fold, &training, weights, models.iter().map(matching));
        progress.count_path()?;
        let points = models.iter().map(|model| path.models[&model.chosen].0.point()).collect();
        Ok((divergences(&training, &fold.shares(weights), &blend, points), path))
    })?;
    let (divergences, paths): (Vec<_>, Vec<_>) = judged.into_iter().unzip();

    let selected = recipe.select(whole, &own, &models, over_folds(folds, weights, &divergences));
    let shown = if max_size.is_some() { models.len() } else { 1 + LEAST_SHOWN.max(2 * selected) };
    let end = if is_capped || shown < models.len() { End::MaxSize } else { End::NoColumnHelps };
    models.truncate(shown);
    for model in &mut models {
        model.check_is_finite()?;
        model.validation = pooled(&paths, model);
    }
    let path = Path::new(request, whole, models, selected, end);
    Ok((Path { folds: paths, is_blend: true, is_stopped_by_cap, ..path }, recipe.unit))
}

fn blending(
    request: &Request<'_>,
    whole: &mut Objective<'_>,
    (folds, weights): (&[Fold], &[f64]),
    steps: usize,
    most: usize,
    progress: &ProgressCounter<'_>,
) -> Result<Blending> {
    let own = candidates(whole, steps, most, progress)?;
    let judged = on_folds(request, (folds, weights), steps, |number, mut training| {
        let candidates = candidates(&mut training, steps, most, progress)?;
        Ok((candidates.map(|kind| folds[number].errors(&training, weights, kind)), candidates))
    })?;
    let (errors, by_fold): (Vec<_>, Vec<_>) = judged.into_iter().unzip();
    let (lasso, forward): (Vec<_>, Vec<_>) =
        errors.into_iter().map(|it| (it.lasso, it.forward)).unzip();
    let errors = ByKind { lasso, forward }.map(|by_fold| over_folds(folds, weights, by_fold));
    let recipe = Recipe::new(request, whole, (folds, weights), errors, &by_fold)?;
    Ok(Blending { own, by_fold, recipe })
}

/// For each point of a fold, the Bregman divergence of the loss from the blend's scores to its own,
/// on the rows that have these shares.
fn divergences(
    objective: &Objective<'_>,
    shares: &[f64],
    blend: &Point,
    mut points: Vec<Point>,
) -> Vec<f64> {
    let (family, mut sums) = (&objective.loss.family, vec![0.0; points.len()]);
    points.push(blend.clone());
    for part in held_out::parts(objective, shares, &points) {
        let (centre, rows) = (part.scores(blend), part.rows());
        let (at_centre, mut slopes) = (family.value(&centre, rows), centre.clone());
        family.slopes(&mut slopes, rows);
        for (sum, point) in sums.iter_mut().zip(&points) {
            let scores = part.scores(point);
            let step: Vec<f64> = scores.iter().zip(&centre).map(|(z, centre)| z - centre).collect();
            *sum += family.value(&scores, rows) - at_centre - dot(&slopes, &step);
        }
    }
    sums.iter().map(|sum| objective.units.error() * sum.abs()).collect()
}

/// The weighted mean of a vector from each fold. An entry that is not a number becomes infinite.
fn over_folds(folds: &[Fold], weights: &[f64], vectors: &[Vec<f64>]) -> Vec<f64> {
    let total: f64 = folds.iter().map(|fold| fold.weight(weights)).sum();
    let shares: Vec<f64> = folds.iter().map(|fold| fold.weight(weights) / total).collect();
    let mean =
        |at: usize| vectors.iter().zip(&shares).map(|(it, share)| share * it[at]).sum::<f64>();
    (0..vectors[0].len()).map(|at| mean(at).min(f64::INFINITY)).collect()
}

/// A bound can hold a pruned model's coefficient at 0, and so make its size that of an earlier one.
fn rising(models: impl Iterator<Item = Model>) -> Vec<Model> {
    let mut kept = Vec::<Model>::new();
    for model in models {
        if kept.last().is_none_or(|last| last.size() < model.size()) {
            kept.push(model);
        }
    }
    kept
}
