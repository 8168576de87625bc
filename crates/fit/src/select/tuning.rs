//! A ridge that the fit chooses: by cross-validation, or because the classes are separated.

use super::path::{End, Path};
use super::prepare::prepare;
use super::subsets::{best_subsets, caps};
use super::validation::{Fold, mean_and_standard_error, on_folds};
use crate::error::Result;
use crate::problem::{refit_afresh, ridge_of};
use crate::progress::ProgressCounter;
use crate::request::{Request, Select};
use crate::search::{Support, observed_forward_path};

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
    // A path that ends early keeps its last model at the larger sizes.
    let pooled = |place: usize, size: usize| {
        let of_fold = |(fold, paths): (&Fold, &Vec<Vec<(usize, f64)>>)| {
            Some((fold.weight(weights), paths[place].iter().rfind(|it| it.0 <= size)?.1))
        };
        mean_and_standard_error(
            &folds.iter().zip(&errors).map(of_fold).collect::<Option<Vec<_>>>()?,
        )
    };
    let best_at = |size: usize| {
        let judged = (0..STRENGTHS.len()).filter_map(|place| Some((pooled(place, size)?, place)));
        judged.min_by(|a, b| a.0.0.total_cmp(&b.0.0))
    };
    let by_size: Vec<_> =
        (0..=cap.saturating_sub(whole.layout.kept_size)).filter_map(best_at).collect();
    let least = by_size.iter().min_by(|a, b| a.0.0.total_cmp(&b.0.0));
    let chosen = match (request.settings.rule(), least) {
        (Select::Size(size), _) => {
            by_size.get(size.saturating_sub(whole.layout.kept_size)).or(by_size.last())
        }
        (Select::Cv1se, Some(((error, standard_error), _))) => {
            by_size.iter().find(|it| it.0.0 <= error + standard_error.max(0.0))
        }
        _ => least,
    };
    let strength = STRENGTHS[chosen.map_or(0, |it| it.1)];
    let needs_none = strength == 0.0 && !request.family.can_diverge();
    let ridge = if needs_none { 0.0 } else { ridge_of(&whole, strength) * whole.units.ridge };
    best_subsets(&narrowly_with(request, ridge), folds, weights)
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
