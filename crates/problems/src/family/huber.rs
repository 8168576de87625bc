//! Huber's loss (1964) of the residual r = z − y, which outliers pull on less than on a square.
//!
//! > φ(z, y) = ½r² if |r| ≤ δ, and δ·|r| − ½δ² beyond, with δ = 1.345.

use super::gaussian::Gaussian;
use super::interface::Family;
use super::rows::Rows;

/// Under normal noise of variance 1, this keeps 95% of the efficiency of least squares.
const DELTA: f64 = 1.345;

/// The family of Huber's robust regression, for noise whose standard deviation is about 1.
#[derive(Clone, Copy, Debug)]
pub struct Huber;

impl Family for Huber {
    fn name(&self) -> &'static str {
        "huber"
    }

    fn loss_label(&self) -> &'static str {
        "Huber loss"
    }

    fn value(&self, scores: &[f64], rows: Rows<'_>) -> f64 {
        let loss = |r: f64| r.clamp(-DELTA, DELTA) * (r - 0.5 * r.clamp(-DELTA, DELTA));
        scores.iter().zip(rows.iter()).map(|(z, (y, w))| w * loss(z - y)).sum()
    }

    fn slopes(&self, scores: &mut [f64], rows: Rows<'_>) {
        for (z, (y, w)) in scores.iter_mut().zip(rows.iter()) {
            *z = w * (*z - y).clamp(-DELTA, DELTA);
        }
    }

    fn curvatures(&self, scores: &mut [f64], rows: Rows<'_>) {
        for (z, (y, w)) in scores.iter_mut().zip(rows.iter()) {
            *z = if (*z - y).abs() <= DELTA { w } else { 0.0 };
        }
    }

    fn curvature_bound(&self) -> Option<f64> {
        Some(1.0)
    }

    /// That of least squares, where every |u| ≤ δw but for rounding.
    fn conjugate(&self, slopes: &[f64], rows: Rows<'_>) -> Option<f64> {
        let is_allowed = |(u, w): (&f64, &f64)| u.abs() <= DELTA * w * (1.0 + 8.0 * f64::EPSILON);
        if !slopes.iter().zip(rows.weights).all(is_allowed) {
            return Some(f64::INFINITY);
        }
        Gaussian.conjugate(slopes, rows)
    }

    fn prediction(&self, score: f64) -> f64 {
        score
    }

    /// The root of the slope, by bisection.
    fn null_score(&self, targets: &[f64]) -> f64 {
        let widen = |(low, high): (f64, f64), &y: &f64| (low.min(y), high.max(y));
        let (mut low, mut high) = targets.iter().fold((f64::MAX, f64::MIN), widen);
        for _ in 0..f64::MANTISSA_DIGITS + 10 {
            let middle = low.midpoint(high);
            let slope: f64 = targets.iter().map(|y| (middle - y).clamp(-DELTA, DELTA)).sum();
            (low, high) = if slope > 0.0 { (low, middle) } else { (middle, high) };
        }
        low
    }

    fn threshold(&self) -> Option<f64> {
        Some(DELTA)
    }
}
