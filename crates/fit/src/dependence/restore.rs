//! From the path of decorrelated rows back to the caller's own.

use crate::error::Result;
use crate::problem::{Objective, Point, refit_intercepts};
use crate::request::Request;
use crate::select::{Model, Path, model_at, prepare};

/// Gives the models their intercepts and standardised coefficients on the request's rows. Their losses,
/// criteria and proofs stay those of the decorrelated rows.
pub(super) fn restore(path: &mut Path, request: &Request<'_>, weights: &[f64]) -> Result<()> {
    path.weight_kind = request.weight_kind();
    restore_models(request, weights, path.models.iter_mut().collect())?;
    for own in &mut path.folds {
        let training = own.fold.training_weights(weights);
        restore_models(
            request,
            &training,
            own.blind_choice.iter_mut().map(|(model, _)| model).collect(),
        )?;
    }
    Ok(())
}

fn restore_models(request: &Request<'_>, weights: &[f64], models: Vec<&mut Model>) -> Result<()> {
    let mut columns = Vec::from_iter(models.iter().flat_map(|model| model.columns()).copied());
    columns.sort_unstable();
    columns.dedup();
    let mut plain = request.filled_from(weights)?;
    plain.constraints.only_columns = Some(columns);
    let objective = prepare(&plain, weights.to_vec());
    for model in models {
        let Model { columns, coefficients, standardised, intercepts, scaled, .. } =
            model_at(&objective, point_of(&objective, model));
        *model = Model { columns, coefficients, standardised, intercepts, scaled, ..model.clone() };
    }
    Ok(())
}

/// A model's coefficients, with the best intercept for them.
fn point_of(objective: &Objective<'_>, model: &Model) -> Point {
    let scaled = model
        .columns()
        .iter()
        .zip(model.coefficients())
        .map(|(&j, it)| it * objective.units.column(j));
    let mut point = Point { coefficients: model.columns().to_vec(), x: scaled.collect() };
    if objective.layout.has_intercept {
        point.coefficients.insert(0, objective.z.intercept());
        point.x.insert(0, 0.0);
        refit_intercepts(objective, &mut point);
    }
    point
}
