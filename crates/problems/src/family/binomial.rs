//! The logistic loss, for labels y of −1 and 1.
//!
//! > φ(z, y) = ln(1 + exp(−yz)), with the slope −y·p and the curvature p(1 − p),
//!
//! where p = 1/(1 + exp(yz)) is the probability given to the wrong class. All three are computed
//! from exp(−|z|), which cannot overflow.

use eht_core::{Error, Result};
use eht_linalg::vectorised;
use fearless_simd::f64x8;
use fearless_simd::prelude::*;

use super::interface::{Family, Response};
use super::measures;
use super::rows::Rows;
use super::series::{LANES, exp_of_minus, load, log, log_of_one_plus, store};

/// The family of logistic regression: ln(1 + exp(−yz)), for two classes.
#[derive(Clone, Copy, Debug)]
pub struct Binomial;

/// What the loss and the slopes of a few rows share.
#[derive(Clone, Copy)]
struct Terms<S: Simd> {
    label: f64x8<S>,
    weight: f64x8<S>,
    /// yz.
    margin: f64x8<S>,
    /// exp(−|z|).
    decay: f64x8<S>,
}

impl<S: Simd> Terms<S> {
    #[inline(always)]
    fn at(simd: S, scores: &[f64], rows: Rows<'_>, first: usize) -> Self {
        let (label, weight) = (load(simd, rows.targets, first), load(simd, rows.weights, first));
        let margin = load(simd, scores, first) * label;
        Self { label, weight, margin, decay: exp_of_minus(margin.abs()) }
    }

    #[inline(always)]
    fn loss(self) -> f64x8<S> {
        let Self { margin, weight, decay, .. } = self;
        let linear_part = margin.simd_lt(0.0).select(-margin, f64x8::splat(margin.simd, 0.0));
        weight * (linear_part + log_of_one_plus(decay))
    }

    #[inline(always)]
    fn slope(self) -> f64x8<S> {
        let Self { label, weight, margin, decay } = self;
        let numerator = margin.simd_gt(0.0).select(decay, f64x8::splat(margin.simd, 1.0));
        numerator * label * -weight / (decay + 1.0)
    }
}

impl Family for Binomial {
    fn name(&self) -> &'static str {
        "logistic"
    }

    fn loss_label(&self) -> &'static str {
        "log-loss"
    }

    fn value(&self, scores: &[f64], rows: Rows<'_>) -> f64 {
        vectorised!(simd => {
            let mut total = f64x8::splat(simd, 0.0);
            for first in (0..scores.len()).step_by(LANES) {
                total += Terms::at(simd, scores, rows, first).loss();
            }
            total.reduce_sum()
        })
    }

    fn slopes(&self, scores: &mut [f64], rows: Rows<'_>) {
        vectorised!(simd => for first in (0..scores.len()).step_by(LANES) {
            store(Terms::at(simd, scores, rows, first).slope(), scores, first);
        });
    }

    fn value_then_slopes(&self, scores: &mut [f64], rows: Rows<'_>) -> f64 {
        vectorised!(simd => {
            let mut total = f64x8::splat(simd, 0.0);
            for first in (0..scores.len()).step_by(LANES) {
                let terms = Terms::at(simd, scores, rows, first);
                total += terms.loss();
                store(terms.slope(), scores, first);
            }
            total.reduce_sum()
        })
    }

    fn curvatures(&self, scores: &mut [f64], rows: Rows<'_>) {
        vectorised!(simd => for first in (0..scores.len()).step_by(LANES) {
            let decay = exp_of_minus(load(simd, scores, first).abs());
            let curvature = decay / ((decay + 1.0) * (decay + 1.0));
            store(load(simd, rows.weights, first) * curvature, scores, first);
        });
    }

    fn curvature_bound(&self) -> Option<f64> {
        Some(0.25)
    }

    /// Σ w·(q ln q + (1 − q) ln(1 − q)), where q = −yu/w must lie in [0, 1].
    fn conjugate(&self, slopes: &[f64], rows: Rows<'_>) -> Option<f64> {
        Some(vectorised!(simd => {
            let (zero, one) = (f64x8::splat(simd, 0.0), f64x8::splat(simd, 1.0));
            let mut total = zero;
            for first in (0..slopes.len()).step_by(LANES) {
                let (u, weight) = (load(simd, slopes, first), load(simd, rows.weights, first));
                let q = u.simd_eq(0.0).select(zero, -u * load(simd, rows.targets, first) / weight);
                // A row that is far on the wrong side has q = 1, but for the rounding of u.
                let is_inside = q.simd_ge(0.0) & q.simd_le(1.0 + 8.0 * f64::EPSILON);
                let q = q.min(one);
                let terms = weight * (q * log(q) + (one - q) * log(one - q));
                total += is_inside.select(terms, f64x8::splat(simd, f64::INFINITY));
            }
            total.reduce_sum()
        }))
    }

    fn prediction(&self, score: f64) -> f64 {
        1.0 / (1.0 + (-score).exp())
    }

    /// The log-odds. Half a row stands in for a class that is absent.
    fn null_score(&self, labels: &[f64]) -> f64 {
        let count = |label| (labels.iter().filter(|&&y| y == label).count() as f64).max(0.5);
        (count(1.0) / count(-1.0)).ln()
    }

    fn prepare_targets(&self, labels: &mut [f64]) -> Result<()> {
        let negative = if labels.contains(&-1.0) { -1.0 } else { 0.0 };
        for (index, label) in labels.iter_mut().enumerate() {
            if *label == negative {
                *label = -1.0;
            } else if *label != 1.0 {
                let expected = "one of two labels: -1 and 1, or 0 and 1";
                return Err(Error::Entry { name: "y", index, value: *label, expected });
            }
        }
        Ok(())
    }

    fn response(&self) -> Response {
        Response::TwoClasses
    }

    fn objection(&self, rows: Rows<'_>) -> Option<String> {
        let has = |class: f64| rows.iter().any(|(y, w)| y == class && w > 0.0);
        (!has(-1.0) || !has(1.0)).then(|| "only one class, and a logistic fit needs two".to_owned())
    }

    fn ratio_label(&self) -> Option<&'static str> {
        Some("odds ratio")
    }

    fn measures(&self, scores: &[f64], rows: Rows<'_>) -> Vec<(&'static str, f64)> {
        let accuracy = measures::mean(rows, |i, y| f64::from((scores[i] > 0.0) == (y > 0.0)));
        vec![
            ("auc", measures::auc(scores, rows, 1.0)),
            ("accuracy", accuracy),
            ("log_loss", self.value(scores, rows) / rows.weights.iter().sum::<f64>()),
            ("brier", measures::mean(rows, |i, y| self.prediction(-y * scores[i]).powi(2))),
        ]
    }
}
