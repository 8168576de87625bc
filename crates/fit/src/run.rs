//! From a fit's settings to its path.

use crate::blend::path_for_prediction;
use crate::dependence::{noticed, pilot_path, stated};
use crate::error::{Error, Result};
use crate::intervals::{check_takes_intervals, with_intervals};
use crate::request::{
    Request, Ridge, Select, WeightKind, as_rows, check_constraints, check_labels, checked_weights,
    evident_kind,
};
use crate::select::{Model, Path, best_subsets, folds_of, with_best_ridge, with_ridge_if_needed};

/// Coefficients that agree to this share are those of one model.
const SAME_COEFFICIENT: f64 = 1e-6;

pub(crate) fn run(given: &Request<'_>) -> Result<Path> {
    let mut request = Request { settings: given.settings.resolve()?, ..given.clone() };
    check_constraints(&request)?;
    check_labels(&request)?;
    check_takes_intervals(&request)?;
    let weights = checked_weights(&request)?;
    if let Some(kind) = request.settings.weights_are.or_else(|| evident_kind(&weights)) {
        return path_of(&request.with_weight_kind(kind), &weights);
    }
    let relative = path_of(&request.clone().with_weight_kind(WeightKind::Relative), &weights)?;
    // Large counts would select ever more columns, where it is enough to know that they select others.
    if request.settings.max_size.is_none() && !matches!(request.settings.rule(), Select::Size(_)) {
        request.settings.max_size = relative.models().last().map(Model::size);
    }
    let counted = path_of(&request.with_weight_kind(WeightKind::Counts), &weights)?;
    match is_same(relative.selected(), counted.selected()) {
        true => Ok(relative),
        false => Err(Error::AmbiguousWeights),
    }
}

fn path_of(request: &Request<'_>, weights: &[f64]) -> Result<Path> {
    let weights = &as_rows(weights.to_vec(), request.weight_kind());
    let whole_path = |request: &Request<'_>, weights: &[f64]| {
        with_intervals(path_by_rule(request, weights)?, request, weights)
    };
    if let Some(allowance) = stated(request, weights)? {
        return allowance.path(request, weights, whole_path);
    }
    if request.settings.independent {
        return whole_path(request, weights);
    }
    // A full proof takes long, and would be wasted on rows that turn out to be dependent.
    let is_put_off = request.settings.prove;
    let first =
        if is_put_off { pilot_path(request, weights)? } else { path_by_rule(request, weights)? };
    match noticed(request, weights, &first)? {
        Some(allowance) => allowance.path(request, weights, whole_path),
        None if is_put_off => whole_path(request, weights),
        None => with_intervals(first, request, weights),
    }
}

fn path_by_rule(request: &Request<'_>, weights: &[f64]) -> Result<Path> {
    let folds = &folds_of(request, weights)?;
    match request.settings.ridge {
        _ if request.settings.rule() == Select::Predict => {
            path_for_prediction(request, folds, weights)
        }
        Some(Ridge::Given(_)) => {
            best_subsets(&request.clone().with_references_for_ridge(), folds, weights)
        }
        Some(Ridge::Tuned) => with_best_ridge(request, folds, weights),
        None => with_ridge_if_needed(request, folds, weights),
    }
}

fn is_same(first: &Model, second: &Model) -> bool {
    let mut pairs = first.coefficients().iter().zip(second.coefficients());
    first.columns() == second.columns()
        && pairs.all(|(a, b)| (a - b).abs() <= SAME_COEFFICIENT * a.abs())
}
