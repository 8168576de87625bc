//! A ridge's *strength*: its size over the curvature that a lone standardised column has.

use super::objective::Objective;
use super::refit::refit_afresh;

/// The least strength for a loss that can fall for ever.
pub(crate) const LEAST_STRENGTH: f64 = 0.001;
/// The least beside a category. Several sets of its levels give the same fit, and this chooses among
/// them by their coefficients, and not by their names.
const LEAST_FOR_LEVELS: f64 = 1e-6;

/// The mean curvature of the rows in the empty model. For a quantity it is 1.
pub(crate) fn usual_curvature(objective: &Objective<'_>) -> f64 {
    if !objective.loss.family.can_diverge() {
        return 1.0;
    }
    let intercepts = &objective.layout.fixed
        [..objective.layout.outputs * usize::from(objective.layout.has_intercept)];
    let x = refit_afresh(objective, intercepts, f64::INFINITY).x;
    if objective.layout.centres_classes {
        let all = objective.layout.coefficients_of([objective.z.intercept()]);
        let hessian = objective.hessian_entries(&objective.evaluate(intercepts, &x), &all, &all);
        return objective.layout.trace(&hessian) / objective.layout.outputs as f64;
    }
    let mut curvatures = objective.scores(intercepts, &x);
    objective.loss.family.curvatures(&mut curvatures, objective.loss.rows());
    curvatures.iter().sum::<f64>() / objective.layout.outputs as f64
}

/// The scaled ridge of a strength.
pub(crate) fn ridge_of(objective: &Objective<'_>, strength: f64) -> f64 {
    let least = match objective.layout.constraints.categories.has_any {
        _ if objective.loss.family.can_diverge() => LEAST_STRENGTH,
        true => LEAST_FOR_LEVELS,
        false => 0.0,
    };
    usual_curvature(objective) * strength.max(least)
}
