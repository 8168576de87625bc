//! How much more a column of noise gains than the loss's own theory says.
//!
//! Such a column gains the variance of its score over its information. With the rows' weights w,
//! slopes s and curvatures c, that is the product of two factors:
//!
//! > Σ w·s²/Σ w·c, for counts that vary more than their mean, and
//! >
//! > Σ w²·s²/Σ w·s², for relative weights with a mean of 1, which is the survey's *design effect*.
//!
//! Weights that are the inverses of their rows' variances have a design effect of 1.

use eht_problems::family::Dispersion;

use super::model::Model;
use crate::problem::{Objective, Point, RowLoss};

/// An inflation under this changes little, and one within so many standard errors of 1 may be chance.
const LEAST_INFLATION: f64 = 1.2;
const STANDARD_ERRORS: f64 = 3.0;
/// Uneven noise is usual, so it takes less to be believed.
const UNEVEN_STANDARD_ERRORS: f64 = 2.0;

/// A model's scores, and the weighted derivatives of the loss in each.
pub(crate) struct Residuals<'a> {
    objective: &'a Objective<'a>,
    pub scores: Vec<f64>,
    slopes: Vec<f64>,
    curvatures: Vec<f64>,
    /// The share of the rows that the model's coefficients leave free.
    free_share: f64,
}

/// Sums over the rows that have weight.
#[derive(Default)]
struct Sums {
    squares: f64,
    weighted_squares: f64,
    curvatures: f64,
    pearson: f64,
    /// The variance that `squares` has for a Poisson count, times the rows.
    variance: f64,
}

impl<'a> Residuals<'a> {
    pub fn new(objective: &'a Objective<'a>, model: &Model) -> Self {
        let Point { coefficients, x } = model.point();
        let (family, scores) = (&objective.loss.family, objective.scores(&coefficients, &x));
        let (mut slopes, mut curvatures) = (scores.clone(), scores.clone());
        family.slopes(&mut slopes, objective.loss.rows());
        family.curvatures(&mut curvatures, objective.loss.rows());
        let used = model.degrees_of_freedom() + usize::from(objective.layout.has_intercept);
        let free_share =
            (objective.loss.total_weight - used as f64).max(1.0) / objective.loss.total_weight;
        Self { objective, scores, slopes, curvatures, free_share }
    }

    fn sums(&self) -> Sums {
        let (mut sums, weights) = (Sums::default(), self.objective.loss.weights.iter().cycle());
        for ((slope, curvature), &w) in self.slopes.iter().zip(&self.curvatures).zip(weights) {
            if w > 0.0 {
                sums.squares += slope * slope / w;
                sums.weighted_squares += slope * slope * self.objective.loss.total_weight;
                sums.curvatures += curvature;
                sums.pearson += slope * slope / curvature.max(f64::MIN_POSITIVE);
                sums.variance += curvature * (1.0 + 2.0 * curvature / w);
            }
        }
        sums
    }

    /// The first factor, if it is clearly above 1.
    fn overdispersion(&self, sums: &Sums) -> Option<f64> {
        let factor = sums.squares / sums.curvatures / self.free_share;
        let error = (sums.variance / self.objective.loss.total_weight).sqrt() / sums.curvatures;
        let may_vary = self.objective.loss.family.dispersion() == Dispersion::AtLeastOne;
        (may_vary && factor > LEAST_INFLATION.max(1.0 + STANDARD_ERRORS * error)).then_some(factor)
    }

    /// The product of those factors that are clearly above 1.
    pub fn inflation(&self) -> f64 {
        let sums = self.sums();
        let design_effect = sums.weighted_squares / sums.squares;
        let is_uneven = self.objective.loss.has_relative_weights && design_effect > LEAST_INFLATION;
        self.overdispersion(&sums).unwrap_or(1.0) * if is_uneven { design_effect } else { 1.0 }
    }

    /// How much more the step to this model would gain by chance, if the rows are dependent. A series
    /// may also jump, in its columns and its noise at once, so a quantity's uneven noise counts too.
    pub fn dependence_inflation(&self, before: &Self) -> f64 {
        let RowLoss { spectrum: Some(spectrum), weights, family, .. } = &self.objective.loss else {
            return 1.0;
        };
        let step = Vec::from_iter(
            self.scores.iter().zip(&before.scores).map(|(after, before)| after - before),
        );
        let may_jump = !spectrum.has_subjects() && family.dispersion() == Dispersion::Free;
        spectrum.inflation(&step, weights).factor
            * if may_jump { self.uneven_noise(&step) } else { 1.0 }
    }

    /// White's variance of the residuals' product with a vector, over that for noise of one size, if that
    /// is clearly above 1.
    pub fn uneven_noise(&self, vector: &[f64]) -> f64 {
        let RowLoss { weights, total_weight, has_relative_weights, .. } = &self.objective.loss;
        let (mut own, mut noise, mut joint, mut spread) = (0.0, 0.0, 0.0, 0.0);
        for (i, &w) in weights.iter().enumerate().filter(|(_, w)| **w > 0.0) {
            let (deviation, residual) = self.standardised(i);
            let square = (deviation * vector[i]).powi(2);
            let factor = if *has_relative_weights { w * total_weight } else { 1.0 };
            own += w * square;
            noise += w * factor * residual * residual;
            joint += w * square * factor * residual * residual;
            spread += w * factor * square * square;
        }
        let (ratio, error) = (joint / (own * noise), (2.0 * spread / total_weight).sqrt() / own);
        if ratio > LEAST_INFLATION.max(1.0 + UNEVEN_STANDARD_ERRORS * error) { ratio } else { 1.0 }
    }

    /// Pearson's estimate of the variance of a count over its mean, if the counts are overdispersed.
    pub fn dispersion(&self) -> Option<f64> {
        let sums = self.sums();
        self.overdispersion(&sums).map(|_| (sums.pearson / self.free_share).max(1.0))
    }

    /// For a row that has weight: the standard deviation of its target, up to one factor for all
    /// rows, and its residual over that.
    pub fn standardised(&self, row: usize) -> (f64, f64) {
        let RowLoss { family, weights, .. } = &self.objective.loss;
        if family.dispersion() == Dispersion::Free {
            // The slope, since a robust loss already bounds what an outlier can gain.
            return (1.0, -self.slopes[row] / weights[row]);
        }
        let deviation = (self.curvatures[row] / weights[row]).sqrt().max(f64::MIN_POSITIVE);
        (deviation, -self.slopes[row] / weights[row] / deviation)
    }
}
