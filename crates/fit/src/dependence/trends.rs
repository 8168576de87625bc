//! Columns that change so slowly that folds cannot judge them.
//!
//! A trend or a season rests on a few stretches of time, however many rows those have. If it fits by chance
//! it also misleads the most, since later rows take it to new values.

use eht_linalg::Standardised;

use super::pilot::pilot_path;
use crate::error::Result;
use crate::request::Request;

/// A column is a *trend* if chance gains it this many times more than it would on independent rows, and that
/// rests on fewer degrees of freedom than these.
const LEAST_INFLATION: f64 = 4.0;
const FEW_DEGREES: f64 = 20.0;

/// Holds at 0 each trend that EBIC does not select.
pub(super) fn leave_out_unproved_trends(request: &mut Request<'_>, weights: &[f64]) -> Result<()> {
    let (Some(spectrum), constraints) = (&request.spectrum, &request.constraints) else {
        return Ok(());
    };
    let matrix = Standardised::borrowing(&*request.matrix);
    let is_trend = |&j: &usize| {
        let inflation = spectrum.inflation(&matrix.read(j, 0..weights.len()), weights);
        inflation.factor >= LEAST_INFLATION && inflation.degrees < FEW_DEGREES
    };
    // Reading every column of a wide sparse matrix as a dense one would cost more than the fit.
    let columns = if matrix.is_sparse() { 0 } else { matrix.intercept() };
    let is_free = |j: &usize| !constraints.kept.contains(j) && constraints.groups.is_alone(*j);
    let trends = Vec::from_iter((0..columns).filter(is_free).filter(is_trend));
    if trends.is_empty() {
        return Ok(());
    }
    let path = pilot_path(request, weights)?;
    let unproved = trends.into_iter().filter(|j| !path.selected().columns().contains(j));
    request.constraints.own_bounds.extend(unproved.map(|j| (j, (0.0, 0.0))));
    Ok(())
}
