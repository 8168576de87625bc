//! From a support that the search found to a model in the data's own units.
//!
//! For a coefficient xⱼ of the standardised column j, and the target's spread s:
//!
//! > βⱼ = xⱼ·s/spreadⱼ, and the intercept falls by βⱼ·shiftⱼ.

use std::collections::BTreeMap;

use eht_linalg::threads::in_parts;
use eht_linalg::{Cholesky, GramCache, add_scaled, max_abs};

use super::model::Model;
use crate::problem::{Objective, Point, Refit, refit, refit_with_gram};
use crate::search::Support;

/// Up to this score a row keeps enough curvature for Newton's method to see that a fit diverges.
const MODERATE_SCORE: f64 = 16.0;
/// A refit takes as long as at least this many multiplications with each entry of its columns.
const REFIT_COST: usize = 8;

/// Refits each support on the data, and undoes the scaling.
pub(crate) fn models_of(objective: &Objective<'_>, supports: Vec<Support>) -> Vec<Model> {
    let columns: Vec<&[usize]> = supports.iter().map(|support| &support.columns[..]).collect();
    let gram = shared_gram(objective, &columns);
    let model = |support: &Support| {
        unscaled(objective, support.columns.clone(), final_refit(objective, support, gram.as_ref()))
    };
    let work = objective.z.entries_in(columns.concat().len()) * REFIT_COST;
    in_parts(supports.len(), 1, work, |part| Vec::from_iter(supports[part].iter().map(model)))
        .concat()
}

/// The Hessian on all columns of these supports, unless it changes with the point, or would cost more
/// than one for each.
fn shared_gram(objective: &Objective<'_>, supports: &[&[usize]]) -> Option<GramCache> {
    let (z, mut columns) = (&objective.z, supports.concat());
    columns.sort_unstable();
    columns.dedup();
    let apart: usize = supports.iter().map(|support| support.len().pow(2)).sum();
    let form = |all: &[usize]| z.gram_entries(all, &objective.loss.weights, all);
    (objective.is_quadratic() && columns.len().pow(2) < apart)
        .then(|| GramCache::whole(z.intercept() + 1, &columns, form))
}

/// The model at a point as it is.
pub(crate) fn model_at(objective: &Objective<'_>, Point { coefficients, x }: Point) -> Model {
    let loss =
        objective.loss.family.value(&objective.scores(&coefficients, &x), objective.loss.rows());
    unscaled(objective, coefficients, Refit { x, value: loss, loss, is_separated: false })
}

fn unscaled(objective: &Objective<'_>, indices: Vec<usize>, fitted: Refit) -> Model {
    let (Refit { x, value, loss, is_separated }, outputs) = (fitted, objective.layout.outputs);
    let (size, chosen) =
        (objective.layout.groups_in(&indices, &x).len(), objective.layout.chosen_in(&indices, &x));
    let scaled: Vec<_> = indices.into_iter().zip(x).filter(|&(_, x)| x != 0.0).collect();
    let (by_column, intercepts) = in_own_units(objective, &scaled);
    let columns: Vec<usize> = by_column.keys().copied().collect();
    let coefficients: Vec<f64> = by_column.into_values().flatten().collect();
    let standardise = |(at, coefficient): (usize, &f64)| {
        coefficient * objective.units.column(columns[at / outputs]) * objective.units.target_spread
    };
    let standardised = coefficients.iter().enumerate().map(standardise).collect();
    Model {
        size,
        chosen,
        columns,
        coefficients,
        standardised,
        intercepts,
        loss: loss * objective.units.loss(),
        family: objective.loss.family.clone(),
        width: objective.z.intercept(),
        is_separated,
        objective: value * objective.units.value(),
        scaled_objective: value,
        loss_with_ridge: value * objective.units.loss(),
        scaled,
        lower_bound: 0.0,
        is_proved: false,
        criteria: None,
        validation: None,
        runners_up: Vec::new(),
    }
}

/// Each column's coefficients, and the intercepts.
fn in_own_units(
    objective: &Objective<'_>,
    scaled: &[(usize, f64)],
) -> (BTreeMap<usize, Vec<f64>>, Vec<f64>) {
    let zeros = || vec![0.0; objective.layout.outputs];
    let mut by_column = BTreeMap::<usize, Vec<f64>>::new();
    let mut intercepts = vec![objective.units.target_mean; objective.layout.outputs];
    for &(index, x) in scaled {
        let (j, output) = objective.layout.place_of(index);
        if j == objective.z.intercept() {
            intercepts[output] += x * objective.units.target_spread;
            continue;
        }
        let coefficient = objective.unscaled(j, x);
        // With no intercept to absorb a shift, the mean row gets the score 0.
        let (mean, shift) = (objective.units.means[j], objective.z.shift(j));
        intercepts[output] -=
            coefficient * if objective.layout.has_intercept { shift } else { mean };
        by_column.entry(j).or_insert_with(zeros)[output] = coefficient;
    }
    for levels in &objective.layout.constraints.categories.free {
        let Some(reference) = by_column.remove(&levels.start) else { continue };
        add_scaled(&mut intercepts, 1.0, &reference);
        for j in levels.clone().skip(1) {
            add_scaled(by_column.entry(j).or_insert_with(zeros), -1.0, &reference);
        }
    }
    (by_column, intercepts)
}

fn final_refit(objective: &Objective<'_>, support: &Support, gram: Option<&GramCache>) -> Refit {
    let columns = &support.columns;
    let warm = refit_with_gram(objective, columns, support.x.clone(), gram);
    let can_diverge = objective.loss.family.can_diverge() && objective.ridge.weight == 0.0;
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
        if cold.is_separated && cold.value <= warm.value + objective.units.exact_fit_level() {
            return cold;
        }
    }
    warm
}
