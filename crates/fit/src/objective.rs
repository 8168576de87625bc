//! What one path minimises, within the bounds, over the coefficients x of the standardised columns
//! Z:
//!
//! > Σ wᵢ·φ((Zx)ᵢ, yᵢ) + (ridge/2)·‖x‖², where the weights w sum to 1.
//!
//! φ is the family's loss, and the ridge spares the intercept. A fold is the same matrix with no
//! weight on its held-out rows, so nothing is copied for it.

use std::ops::Range;

use eht_core::internal::{Lanes, QuadraticModel};
use eht_problems::family::Rows;
use rayon::prelude::*;

use crate::derivatives::loss_and_derivatives;
use crate::design::{Design, Panel};
use crate::fit::Fit;
use crate::matrix::Column;
use crate::scaling::{ColumnStatistics, Moments, repeats};

/// A residual under this share of the response's spread counts as 0.
const EXACT_SPREAD: f64 = 1e-9;
/// So does one under this share of the response itself, which is all that its digits hold.
const EXACT_DIGITS: f64 = 4.0 * f64::EPSILON;
/// A mean log-loss under this means that the classes are separated.
const SEPARATED: f64 = 1e-8;
/// A thread measures columns of at least this many rows in all.
const SHARED_ROWS: usize = 1 << 18;
/// A Hessian is formed in strips of this many columns, which skip most of one triangle.
const STRIP: usize = 8;
/// Threads share the bands of rows in parts that depend on the number of rows alone, so that the
/// last bits of the Hessian do not depend on the number of threads.
const LEAST_SHARED_BANDS: usize = 4;
const MOST_SHARES: usize = 16;

pub(crate) struct Objective<'a> {
    pub fit: &'a Fit<'a>,
    pub design: Design<'a>,
    /// They sum to 1.
    pub weights: Vec<f64>,
    pub total_weight: f64,
    /// Centred and scaled for least squares.
    pub target: Vec<f64>,
    pub target_mean: f64,
    pub target_spread: f64,
    /// The intercept and the kept columns, with which every support starts.
    pub fixed: Vec<usize>,
    pub is_candidate: Vec<bool>,
    ridge: f64,
}

/// The objective at a point, and its derivatives in each row's score.
pub(crate) struct Evaluation {
    pub value: f64,
    /// The value without the ridge.
    pub loss: f64,
    pub slopes: Vec<f64>,
    /// None for least squares, whose curvatures are the weights.
    pub curvatures: Option<Vec<f64>>,
}

impl<'a> Objective<'a> {
    pub fn new(fit: &'a Fit<'a>, mut weights: Vec<f64>) -> Self {
        let total_weight: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total_weight);
        let (statistics, n) =
            (ColumnStatistics::new(&weights, fit.has_intercept), fit.matrix.columns);
        let columns = (0..n).into_par_iter().with_min_len(1 + SHARED_ROWS / weights.len());
        let moments: Vec<_> = columns.map(|j| statistics.measure(fit.matrix.column(j))).collect();
        // Only least squares has the same solution for a centred and scaled target.
        let (target_mean, target_spread, target, ridge) = if fit.family.is_quadratic() {
            let Moments { mean, spread, .. } =
                statistics.measure(Column { entries: &fit.target, rows: None });
            let scaled = |y: &f64| if spread > 0.0 { (y - mean) / spread } else { 0.0 };
            let unit = if spread > 0.0 { spread } else { 1.0 };
            (mean, unit, fit.target.iter().map(scaled).collect(), fit.ridge / total_weight)
        } else {
            (0.0, 1.0, fit.target.clone(), fit.ridge)
        };
        let is_candidate = |j: usize| moments[j].spread > 0.0 && !fit.kept.contains(&j);
        let mut objective = Self {
            fit,
            design: Design::new(&fit.matrix, &moments),
            weights,
            total_weight,
            target,
            target_mean,
            target_spread,
            fixed: fit.has_intercept.then_some(n).into_iter().chain(fit.kept.clone()).collect(),
            is_candidate: (0..n).map(is_candidate).collect(),
            ridge,
        };
        // Under a ridge in the data's units, a column and its multiple are not the same.
        if fit.raw_ridge.is_empty() {
            for j in repeats(&moments, |j| objective.bounds(j), |j| !fit.kept.contains(&j)) {
                objective.is_candidate[j] = false;
            }
        }
        objective
    }

    pub fn is_quadratic(&self) -> bool {
        self.fit.family.is_quadratic()
    }

    /// The columns that a model can have: all but the constant ones and the repeats.
    pub fn usable_columns(&self) -> usize {
        self.is_candidate.iter().filter(|&&is| is).count() + self.fit.kept.len()
    }

    /// A scaled coefficient of column j, over the same in the data's units.
    pub fn unit(&self, j: usize) -> f64 {
        let factor = self.design.scale(j).factor;
        if factor > 0.0 { 1.0 / (factor * self.target_spread) } else { 1.0 }
    }

    pub fn bounds(&self, j: usize) -> (f64, f64) {
        if j == self.design.intercept() {
            return (f64::NEG_INFINITY, f64::INFINITY);
        }
        let (lower, upper) = self.fit.bounds(j);
        let scaled = |bound: f64| if bound.is_normal() { bound * self.unit(j) } else { bound };
        (scaled(lower), scaled(upper))
    }

    pub fn bounds_of(&self, columns: &[usize]) -> Vec<(f64, f64)> {
        columns.iter().map(|&j| self.bounds(j)).collect()
    }

    /// The point nearest 0 within the bounds.
    pub fn start(&self, columns: &[usize]) -> Vec<f64> {
        let bounds = self.bounds_of(columns);
        bounds.into_iter().map(|(lower, upper)| 0_f64.clamp(lower, upper)).collect()
    }

    pub fn ridge_on(&self, j: usize) -> f64 {
        if j == self.design.intercept() {
            return 0.0;
        }
        let scaled = |ridge: &f64| ridge / (self.unit(j).powi(2) * self.value_unit());
        self.ridge + self.fit.raw_ridge.get(j).map_or(0.0, scaled)
    }

    /// The fit's own objective, over this scaled one.
    pub fn value_unit(&self) -> f64 {
        if self.is_quadratic() { self.total_weight * self.target_spread.powi(2) } else { 1.0 }
    }

    /// A value of the objective that no further column can improve on.
    pub fn exact_fit_level(&self) -> f64 {
        let digits = EXACT_DIGITS * self.target_mean.abs() / self.target_spread;
        if self.is_quadratic() { 0.5 * EXACT_SPREAD.max(digits).powi(2) } else { SEPARATED }
    }

    /// The objective where these columns have the coefficients `x`.
    pub fn evaluate(&self, columns: &[usize], x: &[f64]) -> Evaluation {
        let mut slopes = self.design.scores(columns, x);
        let rows = Rows::new(&self.target, &self.weights);
        let (loss, curvatures) = loss_and_derivatives(self.fit.family, &mut slopes, rows);
        let ridge: f64 = columns.iter().zip(x).map(|(&j, x)| self.ridge_on(j) * x * x).sum();
        Evaluation { value: loss + 0.5 * ridge, loss, slopes, curvatures }
    }

    pub fn curvatures<'r>(&'r self, rows: &'r Evaluation) -> &'r [f64] {
        rows.curvatures.as_ref().unwrap_or(&self.weights)
    }

    /// The vectors whose products with a column are its Hessian entries against `columns`, and
    /// then its slope.
    pub fn panel(&self, columns: &[usize], rows: &Evaluation) -> Panel {
        self.design.panel(columns, self.curvatures(rows), Some(&rows.slopes))
    }

    /// The model at `x`, where the objective has these `rows`.
    pub fn model(&self, columns: &[usize], x: &[f64], rows: &Evaluation) -> QuadraticModel {
        let (size, bands) = (columns.len(), self.design.bands());
        // For each column: its Hessian entries from the diagonal on, and then its slope.
        let sums_over = |bands: &[Range<usize>]| {
            let mut sums = vec![vec![0.0; size + 1]; size];
            let mut products = vec![Lanes::default(); size + 1];
            let (curvatures, slopes) = (self.curvatures(rows), Some(&rows.slopes[..]));
            for band in bands {
                let panel = self.design.panel_in(band.clone(), columns, curvatures, slopes);
                for (first, strip) in (0..).step_by(STRIP).zip(columns.chunks(STRIP)) {
                    self.design.products(&panel, first, strip, &mut products);
                    for (k, i) in (first..first + strip.len()).enumerate() {
                        (i..=size).for_each(|v| sums[i][v] += products[v][k]);
                    }
                }
            }
            sums
        };
        let length = LEAST_SHARED_BANDS.max(bands.len().div_ceil(MOST_SHARES));
        let shares: Vec<_> = bands.par_chunks(length).map(sums_over).collect();
        let total = |i: usize, v: usize| shares.iter().map(|sums| sums[i.min(v)][i.max(v)]).sum();
        self.with_ridge(QuadraticModel {
            columns: columns.to_vec(),
            x: x.to_vec(),
            value: rows.value,
            gradient: (0..size).map(|i| total(i, size)).collect(),
            hessian: (0..size).map(|i| (0..size).map(|v| total(i, v)).collect()).collect(),
            root: None,
        })
    }

    /// Adds the ridge to a model's derivatives. Its value has it already.
    pub fn with_ridge(&self, mut model: QuadraticModel) -> QuadraticModel {
        for (i, &j) in model.columns.iter().enumerate() {
            model.gradient[i] += self.ridge_on(j) * model.x[i];
            model.hessian[i][i] += self.ridge_on(j);
        }
        model
    }
}
