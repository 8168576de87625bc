//! An F that is known without any solver, so that a study's best is never a point that one step
//! would improve.

use eht_core::Problem;
use eht_io::{Error, Result};

use super::instance::Instance;
use super::quality::infimum;

/// The least F of the true x, the empty model, one step of IHT from there, and the best step of a
/// single coordinate from there.
pub(super) fn reference_objective(instance: &Instance<'_>, problem: &Problem<'_>) -> Result<f64> {
    let empty = instance.empty_model(problem);
    let (Ok(gradient), Ok(lipschitz)) = (problem.gradient(&empty), instance.curvature(problem))
    else {
        return Ok(least_objective(instance, problem, &[&empty]));
    };
    let penalty = problem.penalty();
    let mut stepped: Vec<f64> =
        empty.iter().zip(&gradient).map(|(x, g)| x - g / lipschitz).collect();
    penalty
        .step(&empty, &mut stepped, lipschitz.recip().clamp(f64::MIN_POSITIVE, f64::MAX), 0.0)
        .map_err(Error::input)?;

    let curvatures = problem.loss().coordinate_curvatures();
    let single_step = |j: usize| {
        let curvature = curvatures.as_ref().map_or(lipschitz, |each| each[j]);
        let x = (-gradient[j] / curvature).clamp(penalty.lower()[j], penalty.upper()[j]);
        let price = if x > 0.0 { penalty.lambda_pos()[j] } else { penalty.lambda_neg()[j] };
        (x * (gradient[j] + 0.5 * curvature * x) + price, j, x)
    };
    let steps = (0..instance.columns()).map(single_step).filter(|(change, ..)| *change < 0.0);
    let mut single = empty.clone();
    if let Some((_, j, x)) = steps.min_by(|a, b| a.0.total_cmp(&b.0)) {
        single[j] = x;
    }
    Ok(least_objective(instance, problem, &[&empty, &stepped, &single]))
}

/// Of these points and x*. One that the problem does not allow has no F.
fn least_objective(instance: &Instance<'_>, problem: &Problem<'_>, points: &[&Vec<f64>]) -> f64 {
    let points = points.iter().copied().chain(&instance.data.truth);
    let judged =
        points.filter_map(|x| Some(problem.objective(x).ok()?.min(infimum(instance, problem, x))));
    judged.fold(f64::NAN, f64::min)
}
