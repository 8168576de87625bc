//! A family's value, slopes and curvatures over all rows, made safe for Newton's method.

use eht_problems::family::{Family, Rows};

use crate::parallel::map_parts;

/// A row that is classed badly wrong has a slope and no curvature, which would send Newton's step
/// to infinity. So its curvature is raised to this share of its slope.
const LEAST_CURVATURE_OVER_SLOPE: f64 = 1e-4;
/// A derivative under this share of its row's weight changes no sum, and its products could
/// underflow, which is slow.
const NEGLIGIBLE: f64 = 1e-44;
/// Past a robust loss's threshold there is no curvature at all. There it is raised to this share of
/// the weight that reweighted least squares would give the row.
const LEAST_SHARE_OF_REWEIGHTED: f64 = 0.05;
/// The rows that one thread takes at a time.
const SHARED_ROWS: usize = 4096;

/// Replaces the scores by their slopes, and returns the loss and the curvatures. Least squares
/// returns none, since its curvatures are the weights.
pub(crate) fn loss_and_derivatives(
    family: &dyn Family,
    scores: &mut [f64],
    rows: Rows<'_>,
) -> (f64, Option<Vec<f64>>) {
    if family.is_quadratic() {
        let loss = family.value(scores, rows);
        family.slopes(scores, rows);
        return (loss, None);
    }
    let mut curvatures = scores.to_vec();
    let least_over_slope =
        if family.threshold().is_some() { 0.0 } else { LEAST_CURVATURE_OVER_SLOPE };
    let height = if family.is_sum_over_rows() { SHARED_ROWS } else { scores.len() };
    let parts = scores.chunks_mut(height).zip(curvatures.chunks_mut(height));
    let losses = map_parts(parts.enumerate(), |(number, (scores, curvatures))| {
        let rows = rows.part(number * height..number * height + scores.len());
        family.curvatures(curvatures, rows);
        if let Some(threshold) = family.threshold() {
            for ((curvature, z), (y, w)) in curvatures.iter_mut().zip(&*scores).zip(rows.iter()) {
                let reweighted = w * (threshold / (z - y).abs()).min(1.0);
                *curvature = curvature.max(LEAST_SHARE_OF_REWEIGHTED * reweighted);
            }
        }
        let loss = family.value_then_slopes(scores, rows);
        for ((slope, curvature), weight) in scores.iter_mut().zip(curvatures).zip(rows.weights) {
            let negligible = NEGLIGIBLE * weight;
            *slope = if slope.abs() < negligible { 0.0 } else { *slope };
            *curvature = curvature.max(least_over_slope * slope.abs()).max(negligible);
        }
        loss
    });
    // The parts are added in order, so that the sum does not depend on the threads.
    (losses.iter().sum::<f64>(), Some(curvatures))
}
