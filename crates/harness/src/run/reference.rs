//! An F that is known without any solver, so that a study's best is never a point that one step
//! would improve.

use eht_core::Problem;
use eht_io::{Error, Result};

use super::instance::Instance;

/// The least F of the true x, the empty model, one step of IHT from there, and the best step of a
/// single coordinate from there.
pub(super) fn reference_objective(instance: &Instance<'_>, problem: &Problem<'_>) -> Result<f64> {
    let empty = instance.empty_model();
    let lipschitz = if instance.has_lipschitz() {
        problem.lipschitz().map_err(Error::input)?
    } else {
        instance.empty_curvature()?
    };
    let Ok(gradient) = problem.gradient(&empty) else { return Ok(f64::NAN) };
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
    // A point that the problem does not allow has no F.
    let points = [&empty, &stepped, &single].into_iter().chain(&instance.data.truth);
    Ok(points.filter_map(|x| problem.objective(x).ok()).fold(f64::NAN, f64::min))
}
