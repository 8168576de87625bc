//! Huber's loss (1964) of the residual r = z − y, which outliers pull on less than on a square.
//!
//! > φ(z, y) = ½r² if |r| ≤ δ, and δ·|r| − ½δ² beyond.

use std::sync::Arc;

use eht_core::{Error, Parameter, Result};

use super::gaussian::Gaussian;
use super::interface::Family;
use super::rows::Rows;

/// δ over the standard deviation of normal noise, where 95% of the efficiency of least squares is kept.
const USUAL_RATIO: f64 = 1.345;
const DELTA: Parameter = Parameter::number(
    "huber_delta",
    "The residual past which Huber's loss is linear [default: 1.345 times the noise]",
);

/// The family of Huber's robust regression. By default δ is left to the data, from which a fit
/// estimates it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Huber {
    delta: Option<f64>,
}

impl Huber {
    /// The loss with this δ, in the target's units.
    pub fn new(delta: f64) -> Result<Self> {
        if !(1e-150..=1e150).contains(&delta) {
            let expected = "from 1e-150 to 1e150";
            return Err(Error::Parameter { name: DELTA.name, value: delta, expected });
        }
        Ok(Self { delta: Some(delta) })
    }

    fn delta(&self) -> f64 {
        self.delta.unwrap_or(USUAL_RATIO)
    }
}

impl Family for Huber {
    fn name(&self) -> &'static str {
        "huber"
    }

    fn parameters(&self) -> Vec<(Parameter, Option<f64>)> {
        vec![(DELTA, self.delta)]
    }

    fn with_parameter(&self, _name: &str, delta: f64) -> Result<Arc<dyn Family>> {
        Ok(Arc::new(Self::new(delta)?))
    }

    fn for_noise(&self, deviation: f64) -> Option<Arc<dyn Family>> {
        Some(Arc::new(Self { delta: Some(USUAL_RATIO * deviation) }))
    }

    fn noise(&self) -> Option<f64> {
        self.delta.map(|delta| delta / USUAL_RATIO)
    }

    fn loss_label(&self) -> &'static str {
        "Huber loss"
    }

    fn value(&self, scores: &[f64], rows: Rows<'_>) -> f64 {
        let delta = self.delta();
        let loss = |r: f64| r.clamp(-delta, delta) * (r - 0.5 * r.clamp(-delta, delta));
        scores.iter().zip(rows.iter()).map(|(z, (y, w))| w * loss(z - y)).sum()
    }

    fn slopes(&self, scores: &mut [f64], rows: Rows<'_>) {
        let delta = self.delta();
        for (z, (y, w)) in scores.iter_mut().zip(rows.iter()) {
            *z = w * (*z - y).clamp(-delta, delta);
        }
    }

    fn curvatures(&self, scores: &mut [f64], rows: Rows<'_>) {
        let delta = self.delta();
        for (z, (y, w)) in scores.iter_mut().zip(rows.iter()) {
            *z = if (*z - y).abs() <= delta { w } else { 0.0 };
        }
    }

    fn curvature_bound(&self) -> Option<f64> {
        Some(1.0)
    }

    /// That of least squares, where every |u| ≤ δw but for rounding.
    fn conjugate(&self, slopes: &[f64], rows: Rows<'_>) -> Option<f64> {
        let delta = self.delta();
        let is_allowed = |(u, w): (&f64, &f64)| u.abs() <= delta * w * (1.0 + 8.0 * f64::EPSILON);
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
        let delta = self.delta();
        let (mut low, mut high) = targets.iter().fold((f64::MAX, f64::MIN), widen);
        for _ in 0..f64::MANTISSA_DIGITS + 10 {
            let middle = low.midpoint(high);
            let slope: f64 = targets.iter().map(|y| (middle - y).clamp(-delta, delta)).sum();
            (low, high) = if slope > 0.0 { (low, middle) } else { (middle, high) };
        }
        low
    }

    fn threshold(&self) -> Option<f64> {
        Some(self.delta())
    }
}
