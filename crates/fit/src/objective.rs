//! What one path minimises, within the bounds, over the coefficients x of the standardised columns
//! Z:
//!
//! > Σ wᵢ·φ((Zx)ᵢ, yᵢ) + (ridge/2)·‖x‖², where the weights w sum to 1.
//!
//! φ is the family's loss, and the ridge spares the intercept. A fold is the same matrix with no
//! weight on its held-out rows, so nothing is copied for it.

use std::ops::Range;

use eht_core::internal::{Lanes, QuadraticModel};
use eht_problems::family::{Hessian, Response, Rows};

use crate::derivatives::loss_and_derivatives;
use crate::design::Design;
use crate::entries::Entries;
use crate::fit::Fit;
use crate::matrix::Column;
use crate::panel::{Panel, STRIP};
use crate::parallel::{in_parts, map_parts};
use crate::plan::{Plan, Shape};
use crate::scaling::{ColumnStatistics, Moments, repeats};

/// A residual under this share of the response's spread counts as 0.
const EXACT_SPREAD: f64 = 1e-9;
/// So does one under this share of the response itself, which is all that its digits hold.
const EXACT_DIGITS: f64 = 4.0 * f64::EPSILON;
/// A mean log-loss under this means that the classes are separated.
const SEPARATED: f64 = 1e-8;
/// Measuring an entry takes as long as this many multiplications.
const MEASURING_COST: usize = 16;
/// Threads share the bands of rows in parts that depend on the number of rows alone, so that the
/// last bits of the Hessian do not depend on the number of threads.
const LEAST_SHARED_BANDS: usize = 4;
const MOST_SHARES: usize = 16;

pub(crate) struct Objective<'a> {
    pub fit: &'a Fit<'a>,
    pub design: Design<'a>,
    /// They sum to 1.
    pub weights: Vec<f64>,
    /// The number of rows that the weights stand for.
    pub total_weight: f64,
    /// Centred and scaled, if it is a quantity.
    pub target: Vec<f64>,
    pub target_mean: f64,
    pub target_spread: f64,
    /// The intercept and the kept columns, with which every support starts.
    pub fixed: Vec<usize>,
    /// For each column.
    pub is_candidate: Vec<bool>,
    /// The kept groups.
    pub kept_size: usize,
    pub outputs: usize,
    pub plan: Plan,
    /// The best intercepts on their own, if Newton's method should start from them.
    pub null_intercepts: Vec<f64>,
    pub ridge: f64,
}

/// Some scaled coefficients, by their indices. The others are 0.
#[derive(Clone, Debug, Default)]
pub(crate) struct Point {
    pub coefficients: Vec<usize>,
    pub x: Vec<f64>,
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

impl<'a> Objective<'a> {
    /// With no ridge yet, and with nothing that takes a fit to find. `prepare.rs` adds those.
    pub fn unprepared(fit: &'a Fit<'a>, mut weights: Vec<f64>) -> Self {
        let total_weight: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total_weight);
        let (response, n) = (fit.family.response(), fit.matrix.columns);
        let centres = fit.has_intercept() || response == Response::Events;
        let statistics = ColumnStatistics::new(&weights, centres);
        let measure = |part: Range<usize>| {
            let mut moments = Vec::with_capacity(part.len());
            let visit = |_, column: Column<'_>| moments.push(statistics.measure(column));
            fit.matrix.for_each_column(&Vec::from_iter(part), visit);
            moments
        };
        let moments = match &fit.only_columns {
            None => in_parts(n, 1, MEASURING_COST * fit.matrix.stored_entries(), measure).concat(),
            Some(columns) => {
                let mut moments = vec![Moments::default(); n];
                fit.matrix
                    .for_each_column(columns, |k, it| moments[columns[k]] = statistics.measure(it));
                moments
            }
        };
        let target_moments =
            statistics.measure(Column { entries: Entries::Double(&fit.target), rows: None });

        // A kept column that does not vary, as a level does in a fold that lacks it, stays at 0.
        let matters = |&j: &usize| {
            let (lower, upper) = fit.bounds(j);
            moments[j].spread > 0.0 || !(lower..=upper).contains(&0.0)
        };
        let kept_groups = fit.groups.of_all(fit.kept.iter().copied());
        let kept: Vec<usize> =
            kept_groups.iter().flat_map(|&group| fit.groups.with(group)).filter(matters).collect();
        let references = fit.categories.free.iter().map(|levels| levels.start);
        let references = references.filter(|&j| fit.is_kept_reference(j)).filter(matters);
        let intercept = fit.has_intercept().then_some(n);
        let fixed: Vec<usize> =
            intercept.into_iter().chain(references).chain(kept.clone()).collect();
        let mut is_candidate: Vec<bool> = moments.iter().map(|it| it.spread > 0.0).collect();
        fixed.iter().filter(|&&j| j < n).for_each(|&j| is_candidate[j] = false);
        let mut objective = Self {
            fit,
            design: Design::new(&fit.matrix, &moments),
            weights,
            total_weight,
            target: fit.target.clone(),
            target_mean: 0.0,
            target_spread: 1.0,
            fixed: Vec::new(),
            is_candidate,
            kept_size: fit.groups.of_all(kept).len(),
            outputs: fit.family.outputs(&fit.target),
            plan: Plan::default(),
            null_intercepts: Vec::new(),
            ridge: 0.0,
        };
        objective.fixed = objective.coefficients_of(fixed);
        objective.leave_out_repeats(moments);
        let shape = Shape {
            rows: fit.matrix.rows,
            columns: n,
            usable: objective.is_candidate.iter().filter(|&&is| is).count() + fit.kept.len(),
            has_groups: !fit.groups.is_empty(),
            has_bounds: fit.has_bounds(),
        };
        objective.plan = Plan::new(&*fit.family, shape, fit.settings.beam);
        if fit.family.is_quadratic() {
            objective.scale_target(target_moments.mean, target_moments.spread);
        }
        objective
    }

    fn leave_out_repeats(&mut self, mut moments: Vec<Moments>) {
        let fit = self.fit;
        // Under a ridge in the data's units, a column and its multiple are not the same.
        if !fit.raw_ridge.is_empty() {
            return;
        }
        // A member of a group cannot stand for another column, nor another for it.
        let grouped = moments.iter_mut().enumerate().filter(|(j, _)| !fit.groups.is_alone(*j));
        grouped.for_each(|(_, moments)| moments.spread = 0.0);
        for j in repeats(&moments, |j| self.bounds(j), |j| !fit.kept.contains(&j)) {
            self.is_candidate[j] = false;
        }
    }

    /// Takes (y − mean)/spread for the target. A spread of 0 says that it is constant in the rows
    /// that have weight.
    pub fn scale_target(&mut self, mean: f64, spread: f64) {
        (self.target_mean, self.target_spread) = (mean, if spread > 0.0 { spread } else { 1.0 });
        for ((scaled, y), &w) in self.target.iter_mut().zip(&self.fit.target).zip(&self.weights) {
            *scaled = if spread > 0.0 || w == 0.0 { (y - mean) / self.target_spread } else { 0.0 };
        }
    }

    /// The fit's own ridge, over this scaled one.
    pub fn ridge_unit(&self) -> f64 {
        if self.is_quadratic() { self.total_weight } else { 1.0 }
    }

    pub fn rows(&self) -> Rows<'_> {
        let mut rows = self.fit.rows(&self.target, &self.weights);
        rows.unit = 1.0 / self.total_weight;
        rows
    }

    pub fn is_quadratic(&self) -> bool {
        self.fit.family.is_quadratic()
    }

    /// The Hessian's diagonal entry for column j, given the curvatures of an [`Evaluation`].
    #[inline]
    pub fn diagonal(&self, j: usize, curvatures: Option<&[f64]>) -> f64 {
        let design = &self.design;
        curvatures.map_or(design.scale(j).square, |it| design.square(j, it)) + self.ridge_on(j)
    }

    /// The largest size that a model can have. Constant columns and repeats do not count.
    pub fn usable_columns(&self) -> usize {
        let candidates = (0..self.is_candidate.len()).filter(|&j| self.is_candidate[j]);
        self.fit.groups.of_all(candidates).len() + self.kept_size
    }

    /// A scaled coefficient of column j, over the same in the data's units.
    pub fn unit(&self, j: usize) -> f64 {
        let factor = self.design.scale(j).factor;
        if factor > 0.0 { 1.0 / (factor * self.target_spread) } else { 1.0 }
    }

    pub fn bounds(&self, coefficient: usize) -> (f64, f64) {
        let (j, _) = self.place_of(coefficient);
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

    /// The point nearest the empty model within the bounds.
    pub fn start(&self, columns: &[usize]) -> Vec<f64> {
        let start = |&coefficient: &usize| match self.place_of(coefficient) {
            (j, output) if j == self.design.intercept() => {
                self.null_intercepts.get(output).copied().unwrap_or(0.0)
            }
            _ => 0_f64.clamp(self.bounds(coefficient).0, self.bounds(coefficient).1),
        };
        columns.iter().map(start).collect()
    }

    pub fn ridge_on(&self, coefficient: usize) -> f64 {
        let (j, _) = self.place_of(coefficient);
        if j == self.design.intercept() {
            return 0.0;
        }
        let scaled = |ridge: &f64| ridge / (self.unit(j).powi(2) * self.value_unit());
        self.ridge + self.fit.raw_ridge.get(j).map_or(0.0, scaled)
    }

    /// The fit's own objective, over this scaled one.
    pub fn value_unit(&self) -> f64 {
        self.ridge_unit() * self.target_spread.powi(2)
    }

    /// A value of the objective that no further column can improve on.
    pub fn exact_fit_level(&self) -> f64 {
        let digits = EXACT_DIGITS * self.target_mean.abs() / self.target_spread;
        if self.is_quadratic() { 0.5 * EXACT_SPREAD.max(digits).powi(2) } else { SEPARATED }
    }

    /// The scores where these coefficients are `x`, one output after another.
    pub fn scores(&self, coefficients: &[usize], x: &[f64]) -> Vec<f64> {
        if self.outputs == 1 {
            return self.design.scores(coefficients, x);
        }
        let of_output = |output: usize| {
            let terms = coefficients.iter().map(|&k| self.place_of(k)).zip(x);
            let own = terms.filter(|((_, own), _)| *own == output);
            let (columns, x): (Vec<usize>, Vec<f64>) = own.map(|((j, _), &x)| (j, x)).unzip();
            self.design.scores(&columns, &x)
        };
        (0..self.outputs).map(of_output).collect::<Vec<_>>().concat()
    }

    /// The objective where these columns have the coefficients `x`.
    pub fn evaluate(&self, columns: &[usize], x: &[f64]) -> Evaluation {
        let (mut slopes, family, rows) = (self.scores(columns, x), &*self.fit.family, self.rows());
        let hessian = family.hessian(&slopes, rows);
        let (loss, curvatures) = if hessian.is_some() {
            (family.value_then_slopes(&mut slopes, rows), None)
        } else {
            loss_and_derivatives(family, &mut slopes, rows)
        };
        Evaluation { value: loss + self.ridge_term(columns, x), loss, slopes, curvatures, hessian }
    }

    /// The same, without the derivatives.
    pub fn value(&self, columns: &[usize], x: &[f64]) -> f64 {
        self.fit.family.value(&self.scores(columns, x), self.rows()) + self.ridge_term(columns, x)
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
        if rows.hessian.is_some() {
            return self.with_ridge(QuadraticModel {
                columns: columns.to_vec(),
                x: x.to_vec(),
                value: rows.value,
                gradient: self.slopes_of(&rows.slopes, columns),
                hessian: self.hessian_entries(rows, columns, columns),
                root: None,
            });
        }
        // For each column: its Hessian entries from the diagonal on, and then its slope.
        let size = columns.len();
        let sums = self.sum_over_bands(size * (size + 1), |band, sums| {
            let mut products = vec![Lanes::default(); size + 1];
            let panel =
                self.design.panel_in(band, columns, self.curvatures(rows), Some(&rows.slopes));
            for (first, strip) in (0..).step_by(STRIP).zip(columns.chunks(STRIP)) {
                self.design.products(&panel, first, strip, &mut products);
                for (k, i) in (first..first + strip.len()).enumerate() {
                    (i..=size).for_each(|v| sums[i * (size + 1) + v] += products[v][k]);
                }
            }
        });
        let total = |i: usize, v: usize| sums[i.min(v) * (size + 1) + i.max(v)];
        self.with_ridge(QuadraticModel {
            columns: columns.to_vec(),
            x: x.to_vec(),
            value: rows.value,
            gradient: (0..size).map(|i| total(i, size)).collect(),
            hessian: (0..size).map(|i| (0..size).map(|v| total(i, v)).collect()).collect(),
            root: None,
        })
    }

    /// `count` sums, to which `add` adds the terms of each band of rows.
    pub fn sum_over_bands(
        &self,
        count: usize,
        add: impl Fn(Range<usize>, &mut [f64]) + Sync,
    ) -> Vec<f64> {
        let sums_over = |bands: &[Range<usize>]| {
            let mut sums = vec![0.0; count];
            bands.iter().for_each(|band| add(band.clone(), &mut sums));
            sums
        };
        let bands = self.design.bands();
        let length = LEAST_SHARED_BANDS.max(bands.len().div_ceil(MOST_SHARES));
        let shares = map_parts(bands.chunks(length), sums_over);
        (0..count).map(|i| shares.iter().map(|sums| sums[i]).sum()).collect()
    }
}
