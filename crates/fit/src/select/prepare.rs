//! Completes an objective with what takes a fit to find: the scale of the noise, or the intercepts of
//! the empty model.

use eht_problems::family::Response;

use super::noise::robust_scaling;
use crate::problem::{Objective, refit_afresh};
use crate::request::Request;

/// The objective of a request, on rows that have these weights.
pub(crate) fn prepare<'a>(request: &'a Request<'_>, weights: Vec<f64>) -> Objective<'a> {
    let (mut objective, family) = (request.objective(weights), &request.family);
    if family.threshold().is_some() {
        robust_scaling(&mut objective, request.noise);
    } else if request.has_intercept()
        && !family.is_quadratic()
        && family.response() != Response::TwoClasses
    {
        let intercepts = objective.layout.coefficients_of([objective.z.intercept()]);
        objective.null_intercepts = refit_afresh(&objective, &intercepts, f64::INFINITY).x;
    }
    objective.ridge.weight = request.settings.given_ridge() / objective.units.ridge;
    objective
}
