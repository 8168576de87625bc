//! A ridge that the fit chooses: by cross-validation, or because the classes are separated.

use std::ops::RangeInclusive;

use super::path::{End, Path};
use super::prepare::prepare;
use super::subsets::{best_subsets, caps};
use super::unscale::model_at;
use super::validation::{Fold, all_but, mean_and_standard_error, on_folds};
use crate::error::Result;
use crate::problem::{refit_afresh, ridge_of};
use crate::progress::ProgressCounter;
use crate::request::{Request, Select};
use crate::search::{Support, forward_path, observed_forward_path};

/// The ridges that are tried, over the curvature that a lone standardised column has.
const STRENGTHS: [f64; 7] = [0.0, 0.003, 0.03, 0.1, 0.3, 1.0, 3.0];
/// Forward steps go this far past the kept columns, unless a largest size is given.
pub(crate) const FORWARD_STEPS: usize = 50;
const RIDGE_IF_SEPARATED: f64 = 0.001;
/// Under a ridge many supports nearly tie, so a wide beam costs much and gains little.
pub(crate) const NARROW_BEAM: usize = 2;

/// Cross-validates a forward path for each ridge, and then searches with the best.
pub(crate) fn with_best_ridge(
    request: &Request<'_>,
    folds: &[Fold],
    weights: &[f64],
) -> Result<Path> {
    let shrinking = request.clone().with_free_references();
    let whole = prepare(&shrinking, weights.to_vec());
    let asked = caps(request, &whole)?;
    let cap = asked.1.min(asked.0.max(whole.layout.kept_size + FORWARD_STEPS));
    let progress = ProgressCounter::new(&request.control, STRENGTHS.len() * folds.len(), cap);
    let errors = on_folds(&shrinking, (folds, weights), cap, |number, mut training| {
        let mut of_strength = |&strength: &f64| {
            training.ridge.weight = ridge_of(&training, strength);
            let own_cap = cap.saturating_sub(whole.layout.kept_size) + training.layout.kept_size;
            let path = observed_forward_path(&training, own_cap, &progress)?;
            let points = Vec::from_iter(path.iter().map(Support::point));
            let errors = folds[number].errors(&training, weights, &points);
            let chosen = points.iter().map(|it| training.layout.chosen_in(&it.coefficients, &it.x));
            Ok(chosen.zip(errors).collect::<Vec<_>>())
        };
        STRENGTHS.iter().map(&mut of_strength).collect::<Result<Vec<_>>>()
    })?;
    let errors = Vec::from_iter(folds.iter().map(|fold| fold.weight(weights)).zip(errors));
    let (rule, kept) = (request.settings.rule(), whole.layout.kept_size);
    let best = |left_out| best_strength(all_but(&errors, left_out), rule, kept..=cap);
    let place = best(None).map_or(0, |(place, _)| place);
    let needs_none = STRENGTHS[place] == 0.0 && !request.family.can_diverge();
    let ridge =
        if needs_none { 0.0 } else { ridge_of(&whole, STRENGTHS[place]) * whole.units.ridge };
    let mut path = best_subsets(&narrowly_with(request, ridge), folds, weights)?;

    // A fold whose own rows have decided the ridge is judged under the one that the others choose.
    let blind_choices = on_folds(&shrinking, (folds, weights), cap, |number, mut training| {
        let own = &path.folds[number].blind_choice;
        let (Some((other, size)), Some((model, _))) = (best(Some(number)), own.first()) else {
            return Ok(Vec::new());
        };
        if other == place {
            return Ok(own.clone());
        }
        training.ridge.weight = ridge_of(&training, STRENGTHS[other]);
        let size = training.layout.kept_size + if rule.is_by_error() { size } else { model.chosen };
        let last = forward_path(&training, size).pop();
        Ok(Vec::from_iter(last.map(|it| (model_at(&training, it.point()), 1.0))))
    })?;
    path.folds.iter_mut().zip(blind_choices).for_each(|(fold, own)| fold.blind_choice = own);
    Ok(path)
}

/// A fold's weight, and for each strength the chosen columns and the error of each step.
type FoldErrors = (f64, Vec<Vec<(usize, f64)>>);

/// The place of the strength that the rule prefers on these folds, and its number of chosen columns. The
/// `sizes` start from the kept columns.
fn best_strength<'e>(
    folds: impl Iterator<Item = &'e FoldErrors> + Clone,
    rule: Select,
    sizes: RangeInclusive<usize>,
) -> Option<(usize, usize)> {
    // A path that ends early keeps its last model at the larger sizes.
    let pooled = |place: usize, chosen: usize| {
        let of_fold = |(weight, paths): &FoldErrors| {
            Some((*weight, paths[place].iter().rfind(|it| it.0 <= chosen)?.1))
        };
        mean_and_standard_error(&folds.clone().map(of_fold).collect::<Option<Vec<_>>>()?)
    };
    let best_at = |chosen: usize| {
        let judged = (0..STRENGTHS.len())
            .filter_map(|place| Some((pooled(place, chosen)?, (place, chosen))));
        judged.min_by(|a, b| a.0.0.total_cmp(&b.0.0))
    };
    let by_size: Vec<_> =
        (0..=sizes.end().saturating_sub(*sizes.start())).filter_map(best_at).collect();
    let least = by_size.iter().min_by(|a, b| a.0.0.total_cmp(&b.0.0));
    let chosen = match (rule, least) {
        (Select::Size(size), _) => {
            by_size.get(size.saturating_sub(*sizes.start())).or(by_size.last())
        }
        (Select::Cv1se, Some(((error, standard_error), _))) => {
            by_size.iter().find(|it| it.0.0 <= error + standard_error.max(0.0))
        }
        _ => least,
    };
    chosen.map(|it| it.1)
}

/// The plain path, unless separated classes have ended it where a size was selected.
pub(crate) fn with_ridge_if_needed(
    request: &Request<'_>,
    folds: &[Fold],
    weights: &[f64],
) -> Result<Path> {
    let plain = best_subsets(request, folds, weights)?;
    let next = plain.models.get(plain.selected + 1);
    let is_last_judged =
        next.is_none_or(|it| request.settings.rule().needs_folds() && it.cv_error().is_none());
    let has_classes = request.family.response().is_categorical();
    if !(has_classes && plain.end == End::Exact && is_last_judged) || request.control.is_cancelled()
    {
        return Ok(plain);
    }
    let mut path = best_subsets(&narrowly_with(request, RIDGE_IF_SEPARATED), folds, weights)?;
    let unshrunk = prepare(request, weights.to_vec());
    for model in &mut path.models {
        let intercept = request.has_intercept().then_some(request.matrix.shape().1);
        let columns =
            unshrunk.layout.coefficients_of(intercept.iter().chain(model.columns()).copied());
        model.is_separated = refit_afresh(&unshrunk, &columns, f64::INFINITY).is_separated;
    }
    path.separated_size = plain.models.last().map(|model| model.size());
    Ok(path)
}

fn narrowly_with<'a>(request: &Request<'a>, ridge: f64) -> Request<'a> {
    let mut narrow = request.clone().with_ridge(ridge).with_references_for_ridge();
    narrow.settings.beam.get_or_insert(NARROW_BEAM);
    narrow
}
