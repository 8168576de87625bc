//! From a support that the search found to a model in the data's own units.
//!
//! For a coefficient xⱼ of the standardised column j, and the target's spread s:
//!
//! > βⱼ = xⱼ·s/spreadⱼ, and the intercept falls by βⱼ·shiftⱼ.

use std::collections::{BTreeMap, BTreeSet};

use eht_core::internal::{Cholesky, add_scaled, max_abs};

use crate::design::Scale;
use crate::error::{Result, ensure};
use crate::model::Model;
use crate::objective::{Objective, Point};
use crate::parallel::in_parts;
use crate::refit::{Refit, refit, refit_with};
use crate::search::Support;
use crate::shared_hessian::SharedHessian;

/// Up to this score a row keeps enough curvature for Newton's method to see that a fit diverges.
const MODERATE_SCORE: f64 = 16.0;
/// A refit takes as long as at least this many multiplications with each entry of its columns.
const REFIT_COST: usize = 8;

impl Objective<'_> {
    /// βⱼ. One that is at a bound equals the bound exactly, whatever the rounding.
    pub fn coefficient(&self, j: usize, x: f64) -> f64 {
        let ((lower, upper), scaled) = (self.fit.bounds(j), self.bounds(j));
        match x {
            _ if x == scaled.0 => lower,
            _ if x == scaled.1 => upper,
            _ => (x / self.unit(j)).clamp(lower, upper),
        }
    }

    /// A model's loss over its scaled value.
    pub fn loss_unit(&self) -> f64 {
        self.fit.family.reported_factor(self.total_weight) * self.target_spread.powi(2)
    }

    /// The columns that have a nonzero among these coefficients, rising, without any reference level.
    pub fn columns_in(&self, coefficients: &[usize], x: &[f64]) -> Vec<usize> {
        let used = coefficients.iter().zip(x).filter(|(_, x)| **x != 0.0);
        let mut columns: BTreeSet<usize> = used.map(|(&k, _)| self.place_of(k).0).collect();
        columns.remove(&self.design.intercept());
        for levels in &self.fit.categories.free {
            columns.remove(&levels.start);
        }
        columns.into_iter().collect()
    }
}

impl Model {
    /// Refits each support on the data, and undoes the scaling.
    pub(crate) fn of_each(objective: &Objective<'_>, supports: Vec<Support>) -> Vec<Self> {
        let columns: Vec<&[usize]> = supports.iter().map(|support| &support.columns[..]).collect();
        let hessian = SharedHessian::of(objective, &columns);
        let model = |support: &Support| {
            let fitted = final_refit(objective, support, hessian.as_ref());
            Self::unscaled(objective, support.columns.clone(), fitted)
        };
        let work = objective.design.entries_in(columns.concat().len()) * REFIT_COST;
        let parts = in_parts(supports.len(), 1, work, |part| {
            Vec::from_iter(supports[part].iter().map(model))
        });
        parts.concat()
    }

    /// The model at a point as it is.
    pub(crate) fn at(objective: &Objective<'_>, Point { coefficients, x }: Point) -> Self {
        let loss =
            objective.fit.family.value(&objective.scores(&coefficients, &x), objective.rows());
        Self::unscaled(objective, coefficients, Refit { x, value: loss, loss, is_separated: false })
    }

    fn unscaled(objective: &Objective<'_>, indices: Vec<usize>, fitted: Refit) -> Self {
        let (Refit { x, value, loss, is_separated }, outputs) = (fitted, objective.outputs);
        let (size, chosen) =
            (objective.groups_in(&indices, &x).len(), objective.chosen_in(&indices, &x));
        let scaled: Vec<_> = indices.into_iter().zip(x).filter(|&(_, x)| x != 0.0).collect();
        let (by_column, intercepts) = in_own_units(objective, &scaled);
        let columns: Vec<usize> = by_column.keys().copied().collect();
        let coefficients: Vec<f64> = by_column.into_values().flatten().collect();
        let standardise = |(at, coefficient): (usize, &f64)| {
            coefficient * objective.unit(columns[at / outputs]) * objective.target_spread
        };
        let standardised = coefficients.iter().enumerate().map(standardise).collect();
        Self {
            size,
            chosen,
            columns,
            coefficients,
            standardised,
            intercepts,
            loss: loss * objective.loss_unit(),
            family: objective.fit.family.clone(),
            width: objective.design.intercept(),
            is_separated,
            objective: value * objective.value_unit(),
            scaled_objective: value,
            loss_with_ridge: value * objective.loss_unit(),
            scaled,
            lower_bound: 0.0,
            is_proved: false,
            criteria: None,
            validation: None,
            runners_up: Vec::new(),
        }
    }

    pub(crate) fn point(&self) -> Point {
        let (coefficients, x) = self.scaled.iter().copied().unzip();
        Point { coefficients, x }
    }

    pub(crate) fn check_is_finite(&self) -> Result<()> {
        let mut numbers = self.intercepts.iter().chain(&self.coefficients).chain([&self.loss]);
        ensure!(
            numbers.all(|number| number.is_finite()),
            "the model of size {} overflows; bring the columns, the target and the weights nearer to 1",
            self.size
        );
        Ok(())
    }
}

/// Each column's coefficients, and the intercepts.
fn in_own_units(
    objective: &Objective<'_>,
    scaled: &[(usize, f64)],
) -> (BTreeMap<usize, Vec<f64>>, Vec<f64>) {
    let zeros = || vec![0.0; objective.outputs];
    let mut by_column = BTreeMap::<usize, Vec<f64>>::new();
    let mut intercepts = vec![objective.target_mean; objective.outputs];
    for &(index, x) in scaled {
        let (j, output) = objective.place_of(index);
        if j == objective.design.intercept() {
            intercepts[output] += x * objective.target_spread;
            continue;
        }
        let coefficient = objective.coefficient(j, x);
        // With no intercept to absorb a shift, the mean row gets the score 0.
        let Scale { mean, shift, .. } = objective.design.scale(j);
        intercepts[output] -=
            coefficient * if objective.fit.has_intercept() { shift } else { mean };
        by_column.entry(j).or_insert_with(zeros)[output] = coefficient;
    }
    for levels in &objective.fit.categories.free {
        let Some(reference) = by_column.remove(&levels.start) else { continue };
        add_scaled(&mut intercepts, 1.0, &reference);
        for j in levels.clone().skip(1) {
            add_scaled(by_column.entry(j).or_insert_with(zeros), -1.0, &reference);
        }
    }
    (by_column, intercepts)
}

fn final_refit(
    objective: &Objective<'_>,
    support: &Support,
    hessian: Option<&SharedHessian>,
) -> Refit {
    let columns = &support.columns;
    let warm =
        refit_with(objective, columns, support.x.clone(), f64::INFINITY, |x, rows| match hessian {
            Some(hessian) => hessian.model(objective, columns, x, rows),
            None => objective.model(columns, x, rows),
        });
    let can_diverge = objective.fit.family.can_diverge() && objective.ridge == 0.0;
    let has_gone_far = || max_abs(&objective.scores(columns, &warm.x)) > MODERATE_SCORE;
    // Far out, separated classes are detected only on the way from a cold start, which also makes
    // the result independent of the route that the search took.
    if can_diverge && (warm.is_separated || has_gone_far()) {
        let start = objective.start(columns);
        let mut cold = refit(objective, columns, start.clone(), f64::INFINITY);
        // The rows that a column separates can lose their curvature before the gains have vanished.
        let rank = |x: &[f64]| {
            let model = objective.model(columns, x, &objective.evaluate(columns, x));
            Cholesky::new(&model.hessian, 0..x.len()).members.len()
        };
        cold.is_separated = cold.is_separated || rank(&cold.x) < rank(&start);
        if cold.is_separated && cold.value <= warm.value + objective.exact_fit_level() {
            return cold;
        }
    }
    warm
}
