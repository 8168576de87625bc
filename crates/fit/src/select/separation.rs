//! Finite coefficients for the models whose loss falls for ever, as it does on separated classes.

use std::collections::BTreeMap;

use super::model::Model;
use super::prepare::prepare;
use super::unscale::model_at;
use crate::error::Result;
use crate::problem::{LEAST_STRENGTH, Objective, Point, refit_afresh, ridge_of};
use crate::request::Request;

/// Refits each separated model on its own columns under a small ridge, unless the caller has given
/// one. The model keeps its loss without that ridge, by which it is ranked. What is returned
/// has the loss of the new coefficients instead, by the model's place.
pub(crate) fn make_finite(
    request: &Request<'_>,
    plain: &Objective<'_>,
    models: &mut [Model],
) -> Result<BTreeMap<usize, Model>> {
    if request.settings.ridge.is_some() || !models.iter().any(Model::is_separated) {
        return Ok(BTreeMap::new());
    }
    let weights =
        Vec::from_iter(plain.loss.weights.iter().map(|share| share * plain.loss.total_weight));
    let mut fit = request.filled_from(&weights)?.with_free_references();
    let references = fit.constraints.categories.free.iter().map(|levels| levels.start);
    let used = models.iter().flat_map(|model| model.columns().iter().copied());
    fit.constraints.only_columns = Some(used.chain(references).collect());
    let mut objective = prepare(&fit, weights);
    objective.ridge.weight = ridge_of(&objective, LEAST_STRENGTH);
    let mut refitted = BTreeMap::new();
    for (place, model) in models.iter_mut().enumerate().filter(|(_, it)| it.is_separated()) {
        let mut indices = model.point().coefficients;
        for levels in &fit.constraints.categories.free {
            if model.columns().iter().any(|j| levels.contains(j)) {
                indices.extend(objective.layout.coefficients_of([levels.start]));
            }
        }
        let x = refit_afresh(&objective, &indices, f64::INFINITY).x;
        let finite = model_at(&objective, Point { coefficients: indices, x });
        let Model { columns, coefficients, standardised, intercepts, scaled, loss, .. } = finite;
        *model = Model { columns, coefficients, standardised, intercepts, scaled, ..model.clone() };
        refitted.insert(place, Model { loss, ..model.clone() });
    }
    Ok(refitted)
}
