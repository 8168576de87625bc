//! The stages of a fit for prediction. Each fold repeats them all on its own rows, with the shares
//! that the folds together have chosen.

use eht_core::internal::dot;

use super::candidates::{ByKind, PATHS, candidates};
use super::prune::pruned;
use super::recipe::Recipe;
use crate::error::{Result, ensure};
use crate::fit::Fit;
use crate::held_out;
use crate::model::Model;
use crate::objective::{Objective, Point};
use crate::path::{End, Path};
use crate::progress::{Observer, ProgressCounter};
use crate::ridge::FORWARD_STEPS;
use crate::validation::{Fold, FoldPath, pooled};

/// The path shows at least this many sizes, and twice the selected one.
const LEAST_SHOWN: usize = 30;

impl Fit<'_> {
    pub(crate) fn blended_path(
        &self,
        folds: &[Fold],
        weights: &[f64],
        observer: Observer<'_>,
    ) -> Result<Path> {
        let mut whole = Objective::new(self, weights.to_vec());
        let (asked, smallest) = (self.caps(&whole)?.0, whole.kept_size);
        ensure!(smallest <= asked, "the size {asked} is too small for the {smallest} kept columns");
        let steps = (smallest + FORWARD_STEPS.min(whole.effective_rows() as usize / 2))
            .min(whole.usable_columns());
        let paths = PATHS * (1 + folds.len());
        let progress = ProgressCounter::new(&self.control, observer, paths, steps);
        let own = candidates(&mut whole, steps, &progress)?;
        let judged = self.on_folds((folds, weights), steps, |number, mut training| {
            let candidates = candidates(&mut training, steps, &progress)?;
            Ok((candidates.map(|kind| folds[number].errors(&training, weights, kind)), candidates))
        })?;
        let (errors, by_fold): (Vec<_>, Vec<_>) = judged.into_iter().unzip();
        let errors = ByKind {
            lasso: over_folds(
                folds,
                weights,
                &Vec::from_iter(errors.iter().map(|it| it.lasso.clone())),
            ),
            forward: over_folds(
                folds,
                weights,
                &Vec::from_iter(errors.into_iter().map(|it| it.forward)),
            ),
        };
        let recipe = Recipe::new(&whole, (folds, weights), errors, &by_fold)?;

        let models_of = |objective: &Objective<'_>, blend: &Point| {
            let points = pruned(objective, blend).into_iter();
            rising(points.map(|point| Model::at(objective, point)))
        };
        let mut models = models_of(&whole, &recipe.blend(&own));
        let is_capped = self.max_size.is_some() && models.iter().any(|it| it.size() > asked);
        models.retain(|model| !is_capped || model.size() <= asked);
        let judged = self.on_folds((folds, weights), steps, |number, training| {
            let (fold, blend) = (&folds[number], recipe.blend(&by_fold[number]));
            let own = models_of(&training, &blend);
            let matching = |model: &Model| {
                let found = own.iter().rfind(|it| it.size() <= model.size()).unwrap_or(&own[0]);
                (model.size(), found.clone())
            };
            let path = FoldPath::new(fold, &training, weights, models.iter().map(matching));
            progress.add(&progress.supports)?;
            Ok((divergences(&training, &fold.shares(weights), &blend, &path), path))
        })?;
        let (divergences, paths): (Vec<_>, Vec<_>) = judged.into_iter().unzip();

        let selected =
            recipe.select(&whole, &own, &models, over_folds(folds, weights, &divergences));
        let shown =
            if self.max_size.is_some() { models.len() } else { 1 + LEAST_SHOWN.max(2 * selected) };
        let end = if is_capped || shown < models.len() { End::MaxSize } else { End::NoColumnHelps };
        models.truncate(shown);
        for model in &mut models {
            model.check_is_finite()?;
            model.validation = pooled(&paths, model.size());
        }
        Ok(Path { folds: paths, ..Path::new(&whole, models, selected, end) })
    }
}

/// For each model of a fold, the Bregman divergence of the loss from the blend's scores to its own,
/// on the rows that have these shares.
fn divergences(
    objective: &Objective<'_>,
    shares: &[f64],
    blend: &Point,
    path: &FoldPath,
) -> Vec<f64> {
    let family = objective.fit.family;
    let models = path.by_size.values().map(|(model, _)| model.point());
    let points: Vec<Point> = models.chain([blend.clone()]).collect();
    let mut sums = vec![0.0; path.by_size.len()];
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
    sums.iter().map(|sum| objective.error_unit() * sum.abs()).collect()
}

/// The weighted mean of a vector from each fold. An entry that is not a number becomes infinite.
fn over_folds(folds: &[Fold], weights: &[f64], vectors: &[Vec<f64>]) -> Vec<f64> {
    let total: f64 = weights.iter().sum();
    let shares: Vec<f64> = folds.iter().map(|fold| fold.weight(weights) / total).collect();
    let mean =
        |at: usize| vectors.iter().zip(&shares).map(|(it, share)| share * it[at]).sum::<f64>();
    (0..vectors[0].len()).map(|at| mean(at).min(f64::INFINITY)).collect()
}

/// A bound can hold a pruned model's coefficient at 0, and so make its size that of an earlier one.
fn rising(models: impl Iterator<Item = Model>) -> Vec<Model> {
    let mut kept = Vec::<Model>::new();
    for model in models {
        kept.extend(kept.last().is_none_or(|last| last.size() < model.size()).then_some(model));
    }
    kept
}
