//! Least squares.
//!
//! > φ(z, y) = ½(z − y)², with the slope z − y and the curvature 1.

use super::interface::Family;
use super::rows::Rows;

/// The family of least squares: ½(z − y)².
#[derive(Clone, Copy, Debug)]
pub struct Gaussian;

impl Family for Gaussian {
    fn name(&self) -> &'static str {
        "least_squares"
    }

    fn loss_label(&self) -> &'static str {
        "RSS"
    }

    fn value(&self, scores: &[f64], rows: Rows<'_>) -> f64 {
        0.5 * scores.iter().zip(rows.iter()).map(|(z, (y, w))| w * (z - y) * (z - y)).sum::<f64>()
    }

    fn slopes(&self, scores: &mut [f64], rows: Rows<'_>) {
        scores.iter_mut().zip(rows.iter()).for_each(|(z, (y, w))| *z = w * (*z - y));
    }

    fn curvatures(&self, scores: &mut [f64], rows: Rows<'_>) {
        scores.copy_from_slice(rows.weights);
    }

    fn curvature_bound(&self) -> Option<f64> {
        Some(1.0)
    }

    fn conjugate(&self, slopes: &[f64], rows: Rows<'_>) -> Option<f64> {
        let each = slopes.iter().zip(rows.iter()).filter(|(u, _)| **u != 0.0);
        Some(each.map(|(u, (y, w))| u * (0.5 * u / w + y)).sum())
    }

    fn prediction(&self, score: f64) -> f64 {
        score
    }

    fn null_score(&self, targets: &[f64]) -> f64 {
        targets.iter().sum::<f64>() / targets.len() as f64
    }

    fn reported_factor(&self, total_weight: f64) -> f64 {
        2.0 * total_weight
    }

    fn is_quadratic(&self) -> bool {
        true
    }
}
