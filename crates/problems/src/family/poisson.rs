//! Half the Poisson deviance, for a count y over an exposure t.
//!
//! > φ(z, y) = μ − y − y·ln(μ/y) for the mean μ = t·eᶻ, with the slope μ − y and the curvature μ.

use eht_core::{Error, Result};
use eht_linalg::vectorised;
use fearless_simd::f64x8;
use fearless_simd::prelude::*;

use super::interface::{Family, Response};
use super::rows::Rows;
use super::series::{LANES, exp, load, log, store};

/// The family of Poisson regression, whose score is the logarithm of a rate.
#[derive(Clone, Copy, Debug)]
pub struct Poisson;

impl Family for Poisson {
    fn name(&self) -> &'static str {
        "poisson"
    }

    fn loss_label(&self) -> &'static str {
        "deviance"
    }

    fn value(&self, scores: &[f64], rows: Rows<'_>) -> f64 {
        vectorised!(simd => {
            let mut total = f64x8::splat(simd, 0.0);
            for first in (0..scores.len()).step_by(LANES) {
                let (z, y) = (log_means(simd, scores, rows, first), load(simd, rows.targets, first));
                total += load(simd, rows.weights, first) * (exp(z) - y - y * (z - log(y)));
            }
            total.reduce_sum().max(0.0)
        })
    }

    fn slopes(&self, scores: &mut [f64], rows: Rows<'_>) {
        vectorised!(simd => for first in (0..scores.len()).step_by(LANES) {
            let excess = exp(log_means(simd, scores, rows, first)) - load(simd, rows.targets, first);
            store(load(simd, rows.weights, first) * excess, scores, first);
        });
    }

    fn curvatures(&self, scores: &mut [f64], rows: Rows<'_>) {
        vectorised!(simd => for first in (0..scores.len()).step_by(LANES) {
            let means = exp(log_means(simd, scores, rows, first));
            store(load(simd, rows.weights, first) * means, scores, first);
        });
    }

    fn curvature_bound(&self) -> Option<f64> {
        None
    }

    /// Σ u·ln(μ/t) − w·φ, at the mean μ = y + u/w that has the slope u. It must not be negative.
    fn conjugate(&self, slopes: &[f64], rows: Rows<'_>) -> Option<f64> {
        let mut total = 0.0;
        for (i, (u, (y, w))) in slopes.iter().zip(rows.iter()).enumerate() {
            if *u == 0.0 {
                continue;
            }
            let mean = y + u / w;
            if !(mean > 0.0 && mean.is_finite()) {
                return Some(f64::INFINITY);
            }
            let log_ratio = if y > 0.0 { (u / (w * y)).ln_1p() } else { 0.0 };
            total += u * (mean / rows.exposure(i)).ln() - u + w * y * log_ratio;
        }
        Some(total)
    }

    fn prediction(&self, score: f64) -> f64 {
        score.exp()
    }

    /// The logarithm of the mean. Half a count stands in for none at all.
    fn null_score(&self, counts: &[f64]) -> f64 {
        let total: f64 = counts.iter().sum();
        (if total > 0.0 { total } else { 0.5 } / counts.len() as f64).ln()
    }

    fn prepare_targets(&self, counts: &mut [f64]) -> Result<()> {
        if let Some(index) = counts.iter().position(|&y| y < 0.0) {
            let expected = "a count, which is not negative";
            return Err(Error::Entry { name: "y", index, value: counts[index], expected });
        }
        // The logarithm above would take the sign of −0 for a part of its exponent.
        counts.iter_mut().for_each(|y| *y = y.abs());
        Ok(())
    }

    fn objection(&self, rows: Rows<'_>) -> Option<String> {
        let has_count = rows.iter().any(|(y, w)| y > 0.0 && w > 0.0);
        (!has_count).then(|| "only counts of 0, and a Poisson fit needs one above 0".to_owned())
    }

    fn response(&self) -> Response {
        Response::Counts
    }

    fn reported_factor(&self, total_weight: f64) -> f64 {
        2.0 * total_weight
    }

    fn ratio_label(&self) -> Option<&'static str> {
        Some("rate ratio")
    }
}

/// ln μ for eight rows.
#[inline(always)]
fn log_means<S: Simd>(simd: S, scores: &[f64], rows: Rows<'_>, first: usize) -> f64x8<S> {
    let z = load(simd, scores, first);
    if rows.times.is_empty() { z } else { z + log(load(simd, rows.times, first)) }
}
