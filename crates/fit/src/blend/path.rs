//! The stages of a fit for prediction. Each fold repeats them all on its own rows, with the shares
//! that the folds together have chosen.
//!
//! A size is selected by the *divergence* of its model from the blend on held-out rows. That is the
//! error that pruning would add if the blend were true, and is far less noisy than the error itself:
//!
//! > the least ln(1 + divergence/unit) + price·size/(2 + the mean size of the lasso paths' best).

use eht_core::internal::dot;
use eht_problems::family::Response;

use super::lasso::{POINTS, lasso_path};
use super::prune::pruned;
use super::shares::{forward_share, least_of, mean_of, place_of_least, shares_of};
use crate::error::{Result, ensure};
use crate::fit::Fit;
use crate::model::Model;
use crate::objective::{Objective, Point};
use crate::path::{End, Path};
use crate::progress::{Observer, ProgressCounter};
use crate::ridge::FORWARD_STEPS;
use crate::search::observed_forward_path;
use crate::validation::{Fold, FoldPath, mean_and_standard_error, pooled};

/// The ridges of the forward paths, and those of the lasso paths over their λ.
const STRENGTHS: [f64; 3] = [0.0, 0.03, 0.3];
const RATIOS: [f64; 2] = [0.0, 4.0];
/// A lasso path ends at this many nonzeros, or at twice the largest size that is asked for.
const MOST_NONZEROS: usize = 300;
/// The two kinds are compared on this many parts of each fold.
const PARTS: usize = 8;
/// What as many columns as the lasso has must gain, as a share of the error.
const PRICE: f64 = 0.07;
/// The pruning's ridge is this over the rows, times the share of the error that the blend leaves.
const PRUNING_RIDGE: f64 = 0.3;
/// The path shows at least this many sizes, and twice the selected one.
const LEAST_SHOWN: usize = 30;

/// The candidates from one set of rows: the points of the lasso paths, and of the forward paths.
type Candidates = [Vec<Point>; 2];

/// How the candidates are averaged.
struct Recipe {
    /// Within each kind.
    shares: [Vec<f64>; 2],
    forward_share: f64,
    /// The size that errors are measured against.
    unit: f64,
    pruning_ridge: f64,
    /// The place of each lasso path's best point.
    best_lassos: Vec<usize>,
}

impl Recipe {
    fn kinds(&self, candidates: &Candidates) -> [Point; 2] {
        [0, 1].map(|kind| mean_of(candidates[kind].iter().zip(self.shares[kind].iter().copied())))
    }

    fn blend(&self, candidates: &Candidates) -> Point {
        mean_of(self.kinds(candidates).iter().zip([1.0 - self.forward_share, self.forward_share]))
    }

    /// The place of the model to select, given each one's divergence.
    fn select(
        &self,
        whole: &Objective<'_>,
        candidates: &Candidates,
        models: &[Model],
        mut divergences: Vec<f64>,
    ) -> usize {
        let size = |point: &Point| whole.groups_in(&point.coefficients, &point.x).len() as f64;
        let lasso_sizes: f64 = self.best_lassos.iter().map(|&at| size(&candidates[0][at])).sum();
        let price = PRICE / (2.0 + lasso_sizes / RATIOS.len() as f64);
        // A model that diverges less than a larger one does so by luck.
        (1..models.len())
            .rev()
            .for_each(|at| divergences[at - 1] = divergences[at - 1].max(divergences[at]));
        let score = |(divergence, model): (&f64, &Model)| {
            (divergence / self.unit).ln_1p() + price * model.size() as f64
        };
        place_of_least(&divergences.iter().zip(models).map(score).collect::<Vec<_>>())
    }
}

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
        let steps =
            (smallest + FORWARD_STEPS.min(weighted_rows(weights) / 2)).min(whole.usable_columns());
        let paths = (STRENGTHS.len() + RATIOS.len()) * (1 + folds.len());
        let progress = ProgressCounter::new(&self.control, observer, paths, steps);
        let own = candidates(&mut whole, steps, &progress)?;
        let judged = self.on_folds((folds, weights), steps, |number, mut training| {
            let candidates = candidates(&mut training, steps, &progress)?;
            let error = |point: &Point| folds[number].error(&training, weights, point);
            Ok((candidates.each_ref().map(|kind| kind.iter().map(error).collect()), candidates))
        })?;
        let (errors, by_fold): (Vec<_>, Vec<_>) = judged.into_iter().unzip();
        let recipe = self.recipe(&whole, (folds, weights), &errors, &by_fold)?;

        let models_of = |objective: &Objective<'_>, blend: &Point| {
            let points = pruned(objective, blend, recipe.pruning_ridge).into_iter();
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

    fn recipe(
        &self,
        whole: &Objective<'_>,
        (folds, weights): (&[Fold], &[f64]),
        errors: &[[Vec<f64>; 2]],
        by_fold: &[Candidates],
    ) -> Result<Recipe> {
        let errors = [0, 1].map(|kind| {
            over_folds(
                folds,
                weights,
                &errors.iter().map(|it| it[kind].clone()).collect::<Vec<_>>(),
            )
        });
        let (least, rows) = (least_of(&errors.concat()), weighted_rows(weights));
        ensure!(
            least.is_finite(),
            "the errors overflow; bring the columns and the target nearer to 1"
        );
        // One more row that is classed wrongly adds about this, so smaller differences mean nothing.
        let has_classes =
            matches!(self.family.response(), Response::TwoClasses | Response::Classes);
        let resolution = if has_classes { 2.0 / rows as f64 } else { 0.0 };
        // A partial likelihood has a large constant term, so its unit comes from the events.
        let unit = if self.family.is_sum_over_rows() {
            least + resolution
        } else {
            0.5 * whole.usual_curvature()
        };
        let unit = unit.max(whole.exact_fit_level() * whole.error_unit());
        let mut recipe = Recipe {
            shares: errors.each_ref().map(|errors| shares_of(errors, unit, rows)),
            forward_share: 0.0,
            unit,
            pruning_ridge: PRUNING_RIDGE
                * (least / errors[0][0].max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
                / rows as f64,
            best_lassos: (0..)
                .step_by(POINTS)
                .zip(errors[0].chunks(POINTS))
                .map(|(first, path)| first + place_of_least(path))
                .collect(),
        };
        let leads = self.on_folds((folds, weights), 0, |number, training| {
            let ([lasso, forward], held_out) = (recipe.kinds(&by_fold[number]), &folds[number].0);
            let lead = |first: usize| {
                let part = Fold(held_out[first..].iter().copied().step_by(PARTS).collect());
                let [before, after] =
                    [&lasso, &forward].map(|it| part.error(&training, weights, it));
                (part.weight(weights), before - after)
            };
            Ok((0..PARTS.min(held_out.len())).map(lead).collect::<Vec<_>>())
        })?;
        if let Some((lead, standard_error)) = mean_and_standard_error(&leads.concat()) {
            recipe.forward_share = forward_share(lead / (standard_error + resolution));
        }
        Ok(recipe)
    }
}

fn candidates(
    objective: &mut Objective<'_>,
    steps: usize,
    progress: &ProgressCounter<'_>,
) -> Result<Candidates> {
    let (given, most) =
        (objective.ridge, MOST_NONZEROS.max(2 * objective.fit.max_size.unwrap_or(0)));
    let (mut lasso, mut forward) = (Vec::new(), Vec::new());
    for strength in STRENGTHS {
        objective.ridge = given + objective.ridge_of(strength);
        let path = observed_forward_path(objective, steps, progress)?;
        ensure!(
            !path.is_empty(),
            "the smallest model overflows; bring the bounds of the kept columns nearer to 0"
        );
        let points: Vec<Point> = path.iter().map(|it| it.point()).collect();
        // The mean of sizes k/2 to k shrinks the columns that entered late, which are the least sure.
        forward.extend((0..=steps - objective.kept_size.min(steps)).map(|step| {
            let last = step.min(points.len() - 1);
            let window = &points[last.div_ceil(2)..=last];
            mean_of(window.iter().map(|it| (it, 1.0 / window.len() as f64)))
        }));
    }
    // Kept columns have no ℓ₁ penalty, so the least ridge keeps them finite.
    objective.ridge = if objective.kept_size > 0 { given + objective.ridge_of(0.0) } else { given };
    for ratio in RATIOS {
        lasso.extend(lasso_path(
            objective,
            ratio * curvature_over_slope(objective),
            most,
            progress,
        )?);
    }
    objective.ridge = given;
    Ok([lasso, forward])
}

/// A ridge over a λ has these units. It is 1 for least squares on a standardised target.
fn curvature_over_slope(objective: &Objective<'_>) -> f64 {
    let weighted = objective.target.iter().zip(&objective.weights);
    match objective.fit.family.response() {
        Response::Quantity => 1.0 / weighted.map(|(y, w)| w * y.abs()).sum::<f64>().max(1.0),
        _ => objective.usual_curvature().sqrt(),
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
    let (family, rows) = (objective.fit.family, objective.fit.rows(&objective.target, shares));
    let centre = objective.scores(&blend.coefficients, &blend.x);
    let (at_centre, mut slopes) = (family.value(&centre, rows), centre.clone());
    family.slopes(&mut slopes, rows);
    let divergence = |(model, _): &(Model, f64)| {
        let Point { coefficients, x } = model.point();
        let scores = objective.scores(&coefficients, &x);
        let step: Vec<f64> = scores.iter().zip(&centre).map(|(z, centre)| z - centre).collect();
        let divergence = family.value(&scores, rows) - at_centre - dot(&slopes, &step);
        objective.error_unit() * divergence.abs()
    };
    path.by_size.values().map(divergence).collect()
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

fn weighted_rows(weights: &[f64]) -> usize {
    weights.iter().filter(|&&weight| weight > 0.0).count()
}
