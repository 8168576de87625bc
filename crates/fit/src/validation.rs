//! Cross-validation: the folds, and the error on the rows that each holds out.
//!
//! For K folds with the errors eₖ and the shares sₖ of the weight:
//!
//! > mean = Σ sₖeₖ, and standard error = √(Σ sₖ(eₖ − mean)²/(K − 1)).
//!
//! Where a loss ties its rows together, the error of some rows is what they add to the loss of the
//! training rows (Verweij and van Houwelingen, 1993).

use std::collections::BTreeMap;

use eht_core::internal::in_pool;
use eht_problems::family::Response;
use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;
use rayon::prelude::*;

use crate::error::{Result, ensure};
use crate::fit::{Fit, Ridge};
use crate::folds::{Assignment, Folds};
use crate::held_out;
use crate::model::Model;
use crate::objective::{Objective, Point};
use crate::search::cache_bytes;
use crate::select::Select;

const USUAL_FOLDS: usize = 10;
/// Tuning fits several paths on each fold.
const TUNING_FOLDS: usize = 5;
const MOST_FOLDS: usize = 1000;
/// The folds that run at once may hold as much as the data, or this much if that is more.
const LEAST_FOLD_BYTES: usize = 1 << 28;

impl Folds {
    /// The rows of each fold. A row of no weight is in none.
    pub(crate) fn assign(&self, fit: &Fit<'_>, weights: &[f64]) -> Result<Vec<Fold>> {
        let mut rows: Vec<usize> = (0..weights.len()).filter(|&i| weights[i] > 0.0).collect();
        let most = rows.len().min(MOST_FOLDS);
        let check = |count: usize| -> Result<()> {
            let is_allowed = (2..=most).contains(&count);
            ensure!(is_allowed, "the number of folds is {count}, but must be from 2 to {most}");
            Ok(())
        };
        let folds: Vec<Fold> = match &self.0 {
            Assignment::Random { count, seed } => {
                let tunes = fit.ridge == Ridge::Tuned || fit.select == Select::Predict;
                let count =
                    count.unwrap_or(most.min(if tunes { TUNING_FOLDS } else { USUAL_FOLDS }));
                check(count)?;
                rows.shuffle(&mut ChaCha8Rng::seed_from_u64(*seed));
                // Taking every `count`-th row of each class in turn balances the classes.
                rows.sort_by_key(|&i| match fit.family.response() {
                    Response::Quantity => 0,
                    Response::Classes => fit.target[i] as usize,
                    _ => usize::from(fit.target[i] > 0.0),
                });
                let fold = |k: usize| Fold(rows[k..].iter().copied().step_by(count).collect());
                (0..count).map(fold).collect()
            }
            Assignment::Given(labels) => {
                let (found, needed) = (labels.len(), weights.len());
                ensure!(found == needed, "the folds have {found} labels, but need {needed}");
                rows.sort_by_key(|&i| labels[i]);
                rows.chunk_by(|&a, &b| labels[a] == labels[b]).map(|it| Fold(it.to_vec())).collect()
            }
        };
        check(folds.len())?;
        for (number, fold) in (1..).zip(&folds) {
            let subject = format!("without fold {number} of {}, the data has", folds.len());
            fit.check_rows(&fold.training_weights(weights), &subject)?;
        }
        Ok(folds)
    }
}

/// The rows that are held out.
#[derive(Clone, Debug)]
pub(crate) struct Fold(pub Vec<usize>);

impl Fold {
    pub fn training_weights(&self, weights: &[f64]) -> Vec<f64> {
        let mut training = weights.to_vec();
        self.0.iter().for_each(|&i| training[i] = 0.0);
        training
    }

    pub fn weight(&self, weights: &[f64]) -> f64 {
        self.0.iter().map(|&i| weights[i]).sum()
    }

    /// Each row's share of this fold's weight, which is 0 in the other rows.
    pub fn shares(&self, weights: &[f64]) -> Vec<f64> {
        let (mut shares, total) = (vec![0.0; weights.len()], self.weight(weights));
        self.0.iter().for_each(|&i| shares[i] = weights[i] / total);
        shares
    }

    /// The error of a point on each of these rows, for a loss that is a sum over them.
    pub fn row_errors(&self, objective: &Objective<'_>, point: &Point) -> Vec<f64> {
        let (scores, ones) =
            (objective.scores(&point.coefficients, &point.x), vec![1.0; objective.weights.len()]);
        let (rows, mut own) = (objective.fit.rows(&objective.target, &ones), Vec::new());
        let error = |&i: &usize| {
            own.clear();
            own.extend(scores[i..].iter().step_by(ones.len()));
            objective.error_unit() * objective.fit.family.value(&own, rows.part(i..i + 1))
        };
        self.0.iter().map(error).collect()
    }

    /// The mean error of each point on these rows, where the objective is that of the training rows.
    pub fn errors(&self, objective: &Objective<'_>, weights: &[f64], points: &[Point]) -> Vec<f64> {
        let (family, shares) = (objective.fit.family, self.shares(weights));
        if family.is_sum_over_rows() {
            let mut errors = vec![0.0; points.len()];
            for part in held_out::parts(objective, &shares, points) {
                for (error, point) in errors.iter_mut().zip(points) {
                    *error +=
                        objective.error_unit() * family.value(&part.scores(point), part.rows());
                }
            }
            return errors;
        }
        let weight = self.weight(weights);
        let training: Vec<f64> =
            objective.weights.iter().map(|w| w * objective.total_weight / weight).collect();
        let both: Vec<f64> = training.iter().zip(&shares).map(|(a, b)| a + b).collect();
        let error = |point: &Point| {
            let scores = objective.scores(&point.coefficients, &point.x);
            let value = |shares: &[f64]| {
                let mut rows = objective.fit.rows(&objective.target, shares);
                rows.unit = 1.0 / weight;
                family.value(&scores, rows)
            };
            objective.error_unit() * (value(&both) - value(&training))
        };
        points.iter().map(error).collect()
    }
}

impl Objective<'_> {
    /// A cross-validated error over the mean scaled loss.
    pub fn error_unit(&self) -> f64 {
        self.fit.family.reported_factor(1.0) * self.target_spread.powi(2)
    }
}

impl Fit<'_> {
    /// Runs some work on the training rows of each fold, with its number. `size` is the most
    /// coefficients that it holds at once.
    pub(crate) fn on_folds<T: Send>(
        &self,
        (folds, weights): (&[Fold], &[f64]),
        size: usize,
        work: impl Fn(usize, Objective<'_>) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let on_fold = |&number: &usize| {
            let training = folds[number].training_weights(weights);
            work(number, Objective::new(&self.filled_from(&training), training))
        };
        // One fold holds a Gram cache, a coarse copy, a few numbers for each column, a vector of the rows for
        // each coefficient, and a copy of the data if it fills that afresh.
        let (rows, columns, data) =
            (self.matrix.rows, self.matrix.columns, 8 * self.matrix.stored_entries());
        let copy = if self.filled.is_empty() { 0 } else { data };
        let fold_bytes =
            cache_bytes(&self.matrix) + data / 8 + 64 * columns + 8 * rows * (size + 8) + copy;
        let (numbers, mut results) = (Vec::from_iter(0..folds.len()), Vec::new());
        for together in numbers.chunks((LEAST_FOLD_BYTES.max(data) / fold_bytes).max(1)) {
            results
                .extend(in_pool(|| together.par_iter().map(on_fold).collect::<Result<Vec<_>>>())?);
        }
        Ok(results)
    }

    /// The same fit, with each missing value filled by its column's mean under these weights.
    pub(crate) fn filled_from(&self, weights: &[f64]) -> Self {
        let mut fit = self.clone();
        for (&j, rows) in &self.filled {
            let (mut known, mut mean) = (weights.to_vec(), 0.0);
            rows.iter().for_each(|&i| known[i] = 0.0);
            self.matrix.for_each_column(&[j], |_, column| {
                // The sum is taken about one value, so that a constant column stays constant.
                if let Some(origin) = known.iter().position(|&w| w > 0.0).map(|i| column.at(i)) {
                    let deviations =
                        known.iter().enumerate().map(|(i, w)| w * (column.at(i) - origin));
                    mean = origin + deviations.sum::<f64>() / known.iter().sum::<f64>();
                }
            });
            rows.iter().for_each(|&i| fit.matrix.set(i, j, mean));
        }
        fit
    }
}

/// What one fold's training rows gave for each size, and how well that predicts the fold.
#[derive(Clone, Debug)]
pub(crate) struct FoldPath {
    pub fold: Fold,
    pub weight: f64,
    pub by_size: BTreeMap<usize, (Model, f64)>,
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
        let by_size = judged.map(|((size, model), error)| (size, (model, error))).collect();
        Self { fold: fold.clone(), weight: fold.weight(weights), by_size }
    }
}

/// The mean error at a size and its standard error, if every fold reached it.
pub(crate) fn pooled(folds: &[FoldPath], size: usize) -> Option<(f64, f64)> {
    let at_size = |fold: &FoldPath| Some((fold.weight, fold.by_size.get(&size)?.1));
    mean_and_standard_error(&folds.iter().map(at_size).collect::<Option<Vec<_>>>()?)
}

/// Of some pairs of a weight and an error.
pub(crate) fn mean_and_standard_error(errors: &[(f64, f64)]) -> Option<(f64, f64)> {
    let total: f64 = errors.iter().map(|(weight, _)| weight).sum();
    let shares = || errors.iter().map(|&(weight, error)| (weight / total, error));
    let mean: f64 = shares().map(|(share, error)| share * error).sum();
    // `hypot` adds squares without overflow.
    let spread = shares().fold(0.0_f64, |sum, (share, it)| sum.hypot(share.sqrt() * (it - mean)));
    (errors.len() > 1 && mean.is_finite())
        .then(|| (mean, spread / (errors.len() as f64 - 1.0).sqrt()))
}
