//! The loss as a function of the rows' scores, with derivatives that are safe for Newton's method.

use std::sync::Arc;

use eht_linalg::threads::map_parts;
use eht_problems::family::{Family, Hessian, Rows, Times};

use super::spectrum::Spectrum;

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

/// Σ wᵢ·φ(zᵢ, yᵢ), for a family's φ.
pub(crate) struct RowLoss<'a> {
    pub family: &'a Arc<dyn Family>,
    pub given_target: &'a [f64],
    /// The same, centred and scaled if it is a quantity.
    pub target: Vec<f64>,
    /// They sum to 1.
    pub weights: Vec<f64>,
    /// The number of rows that the weights stand for.
    pub total_weight: f64,
    pub has_relative_weights: bool,
    pub times: &'a Times,
    /// That of the noise, if the rows are dependent.
    pub spectrum: Option<&'a Spectrum>,
}

/// The objective at a point, and its derivatives in each row's score.
pub(crate) struct Evaluation {
    pub value: f64,
    /// The value without the ridge.
    pub loss: f64,
    pub slopes: Vec<f64>,
    /// None for least squares, whose curvatures are the weights, and where there is a `hessian`.
    pub curvatures: Option<Vec<f64>>,
    pub hessian: Option<Box<dyn Hessian>>,
}

impl RowLoss<'_> {
    pub fn rows(&self) -> Rows<'_> {
        let mut rows = self.rows_with(&self.target, &self.weights);
        rows.unit = 1.0 / self.total_weight;
        rows
    }

    /// The same rows under other targets and weights.
    pub fn rows_with<'r>(&'r self, targets: &'r [f64], weights: &'r [f64]) -> Rows<'r> {
        let mut rows = Rows::new(targets, weights).with_times(self.times);
        rows.has_counts = !self.has_relative_weights;
        rows
    }

    /// At these scores, where the ridge adds `penalty`.
    pub fn evaluate(&self, mut scores: Vec<f64>, penalty: f64) -> Evaluation {
        let (family, rows) = (&**self.family, self.rows());
        let hessian = family.hessian(&scores, rows);
        let (loss, curvatures) = if hessian.is_some() {
            (family.value_then_slopes(&mut scores, rows), None)
        } else {
            loss_and_derivatives(family, &mut scores, rows)
        };
        Evaluation { value: loss + penalty, loss, slopes: scores, curvatures, hessian }
    }

    pub fn curvatures<'r>(&'r self, rows: &'r Evaluation) -> &'r [f64] {
        rows.curvatures.as_ref().unwrap_or(&self.weights)
    }
}

/// Replaces the scores by their slopes, and returns the loss and the curvatures.
fn loss_and_derivatives(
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
