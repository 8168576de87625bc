//! The stages of a fit for prediction. Each fold repeats them all on its own rows, with the shares
//! that the folds together have chosen.

use eht_linalg::dot;

use super::candidates::{Candidates, PATHS, candidates};
use super::evidence::{CLEAR_LEAD, is_noise};
use super::lead::Lead;
use super::prune::pruned;
use super::recipe::{Recipe, Trials, over_folds};
use crate::error::{Result, ensure};
use crate::problem::{Objective, Point};
use crate::progress::ProgressCounter;
use crate::request::{LARGEST_SIZE, Request};
use crate::select::{
    End, FORWARD_STEPS, Fold, FoldPath, Model, Path, all_but, caps, held_out, model_at, on_folds,
    pooled, stand_ins,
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
    trials: Trials,
    recipe: Recipe,
}

/// What one fold makes of the blend.
struct Judged {
    path: FoldPath,
    /// Of each model from the blend.
    divergences: Vec<f64>,
    /// The blend with the factor −1, and with the factor 1 the blend by the other folds' recipe. Added to a
    /// pruned model, they take out what the fold's own rows did to the recipe.
    correction: Vec<(Model, f64)>,
    /// Of the latter blend over the smallest model.
    lead: Lead,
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
    let (Blending { own, by_fold, trials, recipe }, is_stopped_by_cap) = loop {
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
        let divergences = divergences(&training, &fold.shares(weights), &blend, points);
        let mut judged =
            Judged { path, divergences, correction: Vec::new(), lead: Lead::default() };
        if folds.len() > 1 {
            let blind = Recipe::new(whole, &trials, Some(number))?.blend(&by_fold[number]);
            judged.lead = Lead::new((whole, &training), fold, weights, [&blind, &own[0].point()]);
            judged.correction =
                vec![(model_at(&training, blend), -1.0), (model_at(&training, blind), 1.0)];
        }
        Ok(judged)
    })?;
    let divergences = over_folds(judged.iter().map(|it| (it.path.weight, &it.divergences[..])));
    let selected = match is_noise(whole, lead_of(whole, &judged, None)) {
        true => 0,
        false => recipe.select(whole, &own, &models, divergences),
    };
    let paths = with_blind_choices(request, whole, (folds, weights), judged, &models[selected])?;

    let shown = if max_size.is_some() { models.len() } else { 1 + LEAST_SHOWN.max(2 * selected) };
    let end = if is_capped || shown < models.len() { End::MaxSize } else { End::NoColumnHelps };
    models.truncate(shown);
    for model in &mut models {
        model.check_is_finite()?;
        model.validation = pooled(&paths, model);
    }
    let stand_ins = stand_ins(whole, &models[selected]);
    let path = Path::new(request, whole, models, selected, end);
    Ok((Path { folds: paths, stand_ins, is_blend: true, is_stopped_by_cap, ..path }, recipe.unit))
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
    let trials = Trials::new(request, whole, (folds, weights), errors, &by_fold)?;
    Ok(Blending { own, by_fold, recipe: Recipe::new(whole, &trials, None)?, trials })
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

fn lead_of(whole: &Objective<'_>, judged: &[Judged], left_out: Option<usize>) -> f64 {
    all_but(judged, left_out).map(|it| it.lead).sum::<Lead>().standardised(whole, 0.0)
}

/// Each fold's path, with the model that the other folds would have given it. The size needs no such care,
/// since divergences do not read the held-out target.
fn with_blind_choices(
    request: &Request<'_>,
    whole: &Objective<'_>,
    (folds, weights): (&[Fold], &[f64]),
    judged: Vec<Judged>,
    selected: &Model,
) -> Result<Vec<FoldPath>> {
    let leads =
        Vec::from_iter((0..folds.len()).map(|number| lead_of(whole, &judged, Some(number))));
    let mut are_noise = vec![selected.chosen == 0; folds.len()];
    if selected.chosen > 0 && leads.iter().any(|&lead| lead < CLEAR_LEAD) {
        are_noise = on_folds(request, (folds, weights), 0, |number, training| {
            Ok(is_noise(&training, leads[number]))
        })?;
    }
    let with_choice = |(Judged { mut path, correction, .. }, is_noise): (Judged, bool)| {
        let own =
            if is_noise { path.models.values().next() } else { path.models.get(&selected.chosen) };
        if folds.len() > 1 {
            path.blind_choice.extend(own.map(|(model, _)| (model.clone(), 1.0)));
            path.blind_choice.extend(correction.into_iter().filter(|_| !is_noise));
        }
        path
    };
    Ok(judged.into_iter().zip(are_noise).map(with_choice).collect())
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
