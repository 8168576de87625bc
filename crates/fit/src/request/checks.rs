//! The checks on a fit's settings and on its rows.

use eht_linalg::Operator;
use eht_problems::family::Response;

use super::rule::Select;
use super::settings::LARGEST_ENTRY;
use super::statement::Request;
use crate::error::{Error, Result, ensure};

/// What this fit has that branch and bound cannot take.
pub(crate) fn obstacle_to_proofs(request: &Request<'_>) -> Option<String> {
    if request.settings.rule() == Select::Predict {
        return Some("models for prediction, which are not best subsets".to_owned());
    }
    if !request.constraints.groups.is_empty() {
        return Some("groups of columns".to_owned());
    }
    (!eht_exact::takes(&*request.family)).then(|| format!("the loss {}", request.family.name()))
}

pub(crate) fn check_constraints(request: &Request<'_>) -> Result<()> {
    let n = request.matrix.shape().1;
    request.constraints.groups.check(n)?;
    for &j in request.constraints.kept.iter().chain(request.constraints.own_bounds.keys()) {
        ensure!(j < n, "column {j} is kept or bounded, but the matrix has {n} columns");
    }
    for (j, (lower, upper)) in (0..n).map(|j| (j, request.constraints.bounds(j))) {
        let bounds = format_args!("the bounds [{lower}, {upper}] of column {j}");
        let hold_a_number = lower <= upper && lower < f64::INFINITY && upper > f64::NEG_INFINITY;
        ensure!(hold_a_number, "{bounds} hold no number");
        let hold_zero = (lower..=upper).contains(&0.0);
        ensure!(
            hold_zero || request.constraints.kept.contains(&j),
            "{bounds} must hold 0, unless it is kept"
        );
    }
    match obstacle_to_proofs(request).filter(|_| request.settings.prove) {
        Some(obstacle) => Err(Error::Input(format!("there are no proofs for {obstacle}"))),
        None => Ok(()),
    }
}

/// Refuses labels that do not suit the rows or the settings.
pub(crate) fn check_labels(request: &Request<'_>) -> Result<()> {
    let stated = [("subject", &request.labels.subjects), ("order", &request.labels.order)];
    if let Some((setting, _)) =
        stated.iter().find(|it| it.1.is_some() && request.settings.independent)
    {
        return Err(Error::Conflict("independent", setting));
    }
    let all = request.possible_labels.iter().chain([&request.labels]);
    for labels in all.flat_map(|it| [&it.subjects, &it.order]).flatten() {
        let (found, needed) = (labels.len(), request.target.len());
        ensure!(
            found == needed,
            "the subjects or the order have {found} labels, but need {needed}"
        );
    }
    Ok(())
}

/// Refuses a target or a matrix whose squares could overflow.
pub(crate) fn check_entries(matrix: &dyn Operator, target: &[f64]) -> Result<()> {
    for (i, y) in target.iter().enumerate() {
        ensure!(y.abs() <= LARGEST_ENTRY, "y[{i}] is {y:?}, but must be within ±{LARGEST_ENTRY:e}");
    }
    // No entry is larger than its column's norm.
    let ((rows, columns), norms) = (matrix.shape(), matrix.column_norms());
    let is_doubtful = |&j: &usize| !norms.as_ref().is_some_and(|norms| norms[j] <= LARGEST_ENTRY);
    let (doubtful, mut first_fault) = (Vec::from_iter((0..columns).filter(is_doubtful)), None);
    matrix.read_columns(&doubtful, 0..rows, &mut |k, column| {
        column.for_each(|i, entry| {
            if entry.is_nan() || entry.abs() > LARGEST_ENTRY {
                first_fault.get_or_insert((i, doubtful[k], entry));
            }
        });
    });
    let Some((i, j, entry)) = first_fault else { return Ok(()) };
    Err(Error::Input(format!(
        "the matrix holds {entry:?} at [{i}][{j}], but must be finite and within ±{LARGEST_ENTRY:e}"
    )))
}

/// The weights as they were given, with 0 for a row that has no exposure.
pub(crate) fn checked_weights(request: &Request<'_>) -> Result<Vec<f64>> {
    let mut weights = request.weights.clone().into_finite("weights", request.matrix.shape().0)?;
    for (i, weight) in weights.iter().enumerate() {
        let is_allowed = (0.0..=LARGEST_ENTRY).contains(weight);
        ensure!(is_allowed, "weights[{i}] is {weight:?}, but must be from 0 to {LARGEST_ENTRY:e}");
    }
    let condition = if weights.contains(&0.0) { "with these weights, " } else { "" };
    if request.family.response() == Response::Counts {
        let exposures = request.rows(&request.target, &[]).times;
        for (weight, exposure) in weights.iter_mut().zip(exposures) {
            *weight = if exposure.is_normal() { *weight } else { 0.0 };
        }
    }
    check_rows(request, &weights, &format!("{condition}the data has"))?;
    Ok(weights)
}

/// Whether the rows that have weight are enough to fit. `subject` starts the message.
pub(crate) fn check_rows(request: &Request<'_>, weights: &[f64], subject: &str) -> Result<()> {
    let targets = || request.target.iter().zip(weights).filter(|(_, w)| **w > 0.0).map(|it| *it.0);
    let rows = if targets().count() == 0 { "no row" } else { "only one row" };
    ensure!(targets().count() >= 2, "{subject} {rows} to fit, and needs two");
    if let Some(objection) = request.family.objection(request.rows(&request.target, weights)) {
        return Err(Error::Input(format!("{subject} {objection}")));
    }
    Ok(())
}
