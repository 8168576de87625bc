//! Finite coefficients for the models whose loss falls for ever, as it does on separated classes.

use std::collections::BTreeMap;

use crate::model::Model;
use crate::objective::{Objective, Point};
use crate::refit::refit_afresh;
use crate::strength::LEAST_STRENGTH;

/// Refits each separated model on its own columns under a small ridge, unless the caller has given
/// one. The model keeps its loss without that ridge, by which it is ranked. What is returned
/// has the loss of the new coefficients instead, by the model's place.
pub(crate) fn make_finite(plain: &Objective<'_>, models: &mut [Model]) -> BTreeMap<usize, Model> {
    if plain.fit.settings.ridge.is_some() || !models.iter().any(Model::is_separated) {
        return BTreeMap::new();
    }
    let mut fit = plain.fit.clone().with_free_references();
    let references = fit.categories.free.iter().map(|levels| levels.start);
    let used = models.iter().flat_map(|model| model.columns().iter().copied());
    fit.only_columns = Some(used.chain(references).collect());
    let weights = plain.weights.iter().map(|share| share * plain.total_weight).collect();
    let mut objective = Objective::new(&fit, weights);
    objective.ridge = objective.ridge_of(LEAST_STRENGTH);
    let mut refitted = BTreeMap::new();
    for (place, model) in models.iter_mut().enumerate().filter(|(_, it)| it.is_separated()) {
        let mut indices = model.point().coefficients;
        for levels in &fit.categories.free {
            if model.columns().iter().any(|j| levels.contains(j)) {
                indices.extend(objective.coefficients_of([levels.start]));
            }
        }
        let x = refit_afresh(&objective, &indices, f64::INFINITY).x;
        let finite = Model::at(&objective, Point { coefficients: indices, x });
        let Model { columns, coefficients, standardised, intercepts, scaled, loss, .. } = finite;
        *model = Model { columns, coefficients, standardised, intercepts, scaled, ..model.clone() };
        refitted.insert(place, Model { loss, ..model.clone() });
    }
    refitted
}
