//! Cross-validation: the error on the rows that each fold holds out.
//!
//! For K folds with the errors eₖ and the shares sₖ of the weight:
//!
//! > mean = Σ sₖeₖ, and standard error = √(Σ sₖ(eₖ − mean)²/(K − 1)).
//!
//! Where a loss ties its rows together, the error of some rows is what they add to the loss of the
//! training rows (Verweij and van Houwelingen, 1993).

use std::collections::BTreeMap;

use eht_linalg::add_scaled;
use eht_linalg::threads::in_pool;
use rayon::prelude::*;

use super::held_out;
use super::model::Model;
use super::prepare::prepare;
use crate::error::Result;
use crate::problem::{Objective, Point};
use crate::request::Request;
use crate::search::cache_bytes;
/// The folds that run at once may hold as much as the data, or this much if that is more.
const LEAST_FOLD_BYTES: usize = 1 << 28;

#[derive(Clone, Debug)]
pub(crate) struct Fold {
    pub held_out: Vec<usize>,
    /// The rows that it neither fits nor judges.
    pub unused: Vec<usize>,
}

impl Fold {
    /// It fits all rows but these.
    pub fn new(held_out: Vec<usize>) -> Self {
        Self { held_out, unused: Vec::new() }
    }

    pub fn training_weights(&self, weights: &[f64]) -> Vec<f64> {
        let mut training = weights.to_vec();
        self.held_out.iter().chain(&self.unused).for_each(|&i| training[i] = 0.0);
        training
    }

    pub fn weight(&self, weights: &[f64]) -> f64 {
        self.held_out.iter().map(|&i| weights[i]).sum()
    }

    /// Each row's share of this fold's weight, which is 0 in the other rows.
    pub fn shares(&self, weights: &[f64]) -> Vec<f64> {
        let (mut shares, total) = (vec![0.0; weights.len()], self.weight(weights));
        self.held_out.iter().for_each(|&i| shares[i] = weights[i] / total);
        shares
    }

    /// The error of a point on each of these rows, for a loss that is a sum over them.
    pub fn row_errors(&self, objective: &Objective<'_>, point: &Point) -> Vec<f64> {
        let (scores, ones) = (
            objective.scores(&point.coefficients, &point.x),
            vec![1.0; objective.loss.weights.len()],
        );
        let (rows, mut own) = (objective.loss.rows_with(&objective.loss.target, &ones), Vec::new());
        let error = |&i: &usize| {
            own.clear();
            own.extend(scores[i..].iter().step_by(ones.len()));
            objective.units.error() * objective.loss.family.value(&own, rows.part(i..i + 1))
        };
        self.held_out.iter().map(error).collect()
    }

    /// The mean error of each point on these rows, where the objective is that of the training rows.
    pub fn errors(&self, objective: &Objective<'_>, weights: &[f64], points: &[Point]) -> Vec<f64> {
        let (family, shares) = (&objective.loss.family, self.shares(weights));
        if family.is_sum_over_rows() {
            let mut errors = vec![0.0; points.len()];
            for part in held_out::parts(objective, &shares, points) {
                for (error, point) in errors.iter_mut().zip(points) {
                    *error +=
                        objective.units.error() * family.value(&part.scores(point), part.rows());
                }
            }
            return errors;
        }
        let weight = self.weight(weights);
        let training: Vec<f64> = objective
            .loss
            .weights
            .iter()
            .map(|w| w * objective.loss.total_weight / weight)
            .collect();
        let both: Vec<f64> = training.iter().zip(&shares).map(|(a, b)| a + b).collect();
        let error = |point: &Point| {
            let scores = objective.scores(&point.coefficients, &point.x);
            let value = |shares: &[f64]| {
                let mut rows = objective.loss.rows_with(&objective.loss.target, shares);
                rows.unit = 1.0 / weight;
                family.value(&scores, rows)
            };
            objective.units.error() * (value(&both) - value(&training))
        };
        points.iter().map(error).collect()
    }
}

/// Runs some work on the training rows of each fold, with its number. `size` is the most
/// coefficients that it holds at once.
pub(crate) fn on_folds<T: Send>(
    request: &Request<'_>,
    (folds, weights): (&[Fold], &[f64]),
    size: usize,
    work: impl Fn(usize, Objective<'_>) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let on_fold = |&number: &usize| {
        let training = folds[number].training_weights(weights);
        work(number, prepare(&request.filled_from(&training)?, training))
    };
    let data = 8 * request.matrix.storage().entries(request.matrix.shape());
    let fold_bytes = fold_bytes(request, data, size);
    let (numbers, mut results) = (Vec::from_iter(0..folds.len()), Vec::new());
    for together in numbers.chunks((LEAST_FOLD_BYTES.max(data) / fold_bytes).max(1)) {
        results.extend(in_pool(|| together.par_iter().map(on_fold).collect::<Result<Vec<_>>>())?);
    }
    Ok(results)
}

/// One fold holds a Gram cache, a coarse copy, a few numbers for each column, a vector of the rows
/// for each coefficient, and a copy of the data if it fills that afresh.
fn fold_bytes(request: &Request<'_>, data: usize, size: usize) -> usize {
    let (rows, columns) = request.matrix.shape();
    let copy = if request.filler.is_some() { data } else { 0 };
    cache_bytes(columns, data / 8) + data / 8 + 64 * columns + 8 * rows * (size + 8) + copy
}

/// What one fold's training rows gave, and how well that predicts the fold.
#[derive(Clone, Debug)]
pub(crate) struct FoldPath {
    pub fold: Fold,
    pub weight: f64,
    /// By the number of columns that are not kept, since the training rows may lack a kept level.
    pub models: BTreeMap<usize, (Model, f64)>,
    /// What the fit would have selected had it not seen the fold's rows, as a sum of models with their
    /// factors. It is empty if there is no telling.
    pub blind_choice: Vec<(Model, f64)>,
}

impl FoldPath {
    pub fn new(
        fold: &Fold,
        objective: &Objective<'_>,
        weights: &[f64],
        models: impl IntoIterator<Item = (usize, Model)>,
    ) -> Self {
        let models = Vec::from_iter(models);
        let points: Vec<Point> = models.iter().map(|(_, model)| model.point()).collect();
        let judged = models.into_iter().zip(fold.errors(objective, weights, &points));
        let models = judged.map(|((chosen, model), error)| (chosen, (model, error))).collect();
        Self { fold: fold.clone(), weight: fold.weight(weights), models, blind_choice: Vec::new() }
    }

    /// The scores of all rows under its blind choice, one output after another.
    pub fn blind_scores(&self, request: &Request<'_>, weights: &[f64]) -> Option<Vec<f64>> {
        let outputs = self.blind_choice.first()?.0.intercepts().len();
        let matrix = request.filled_from(&self.fold.training_weights(weights)).ok()?.matrix;
        let mut scores = vec![0.0; outputs * weights.len()];
        for (model, factor) in &self.blind_choice {
            add_scaled(&mut scores, *factor, &model.scores(&*matrix));
        }
        Some(scores)
    }
}

/// The mean error of the folds' matches for a model, and its standard error, if every fold has one.
pub(crate) fn pooled<'f>(
    folds: impl IntoIterator<Item = &'f FoldPath>,
    model: &Model,
) -> Option<(f64, f64)> {
    let at_size = |fold: &FoldPath| Some((fold.weight, fold.models.get(&model.chosen)?.1));
    mean_and_standard_error(&folds.into_iter().map(at_size).collect::<Option<Vec<_>>>()?)
}

/// The entries of all folds, apart from one if that is given.
pub(crate) fn all_but<T>(
    by_fold: &[T],
    left_out: Option<usize>,
) -> impl Iterator<Item = &T> + Clone {
    by_fold.iter().enumerate().filter(move |(number, _)| Some(*number) != left_out).map(|it| it.1)
}

/// Of some pairs of a weight and an error. The standard error of one pair is NaN.
pub(crate) fn mean_and_standard_error(errors: &[(f64, f64)]) -> Option<(f64, f64)> {
    let total: f64 = errors.iter().map(|(weight, _)| weight).sum();
    let shares = || errors.iter().map(|&(weight, error)| (weight / total, error));
    let mean: f64 = shares().map(|(share, error)| share * error).sum();
    // `hypot` adds squares without overflow.
    let spread = shares().fold(0.0_f64, |sum, (share, it)| sum.hypot(share.sqrt() * (it - mean)));
    (!errors.is_empty() && mean.is_finite())
        .then(|| (mean, spread / (errors.len() as f64 - 1.0).sqrt()))
}
