//! Completes an objective with what takes a fit to find: the scale of the noise, or the intercepts of
//! the empty model.

use crate::fit::Fit;
use crate::noise::robust_scaling;
use crate::objective::Objective;
use crate::refit::refit_afresh;

impl<'a> Objective<'a> {
    /// The objective of a fit, on rows that have these weights.
    pub fn new(fit: &'a Fit<'a>, weights: Vec<f64>) -> Self {
        let (mut objective, family) = (Self::unprepared(fit, weights), &fit.family);
        if family.threshold().is_some() {
            robust_scaling(&mut objective);
        } else if fit.has_intercept() && !family.is_quadratic() && !family.has_classes() {
            let intercepts = objective.coefficients_of([objective.design.intercept()]);
            objective.null_intercepts = refit_afresh(&objective, &intercepts, f64::INFINITY).x;
        }
        objective.ridge = fit.settings.given_ridge() / objective.ridge_unit();
        objective
    }
}
