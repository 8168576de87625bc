//! Cross-validation: the folds, and the error on the rows that each holds out.
//!
//! For K folds with the errors eₖ and the shares sₖ of the weight:
//!
//! > mean = Σ sₖeₖ, and standard error = √(Σ sₖ(eₖ − mean)²/(K − 1)).

use eht_problems::family::Rows;
use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;

use crate::error::{Result, ensure};
use crate::fit::Fit;
use crate::folds::{Assignment, Folds};
use crate::model::Model;

const USUAL_FOLDS: usize = 10;
const MOST_FOLDS: usize = 1000;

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
                let count = count.unwrap_or(USUAL_FOLDS.min(most));
                check(count)?;
                rows.shuffle(&mut ChaCha8Rng::seed_from_u64(*seed));
                // Taking every `count`-th row of each class in turn balances the classes.
                rows.sort_by_key(|&i| fit.family.has_classes() && fit.target[i] > 0.0);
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
pub(crate) struct Fold(Vec<usize>);

/// A fold's weight, and its mean error at each size that it reached.
pub(crate) struct FoldErrors {
    weight: f64,
    by_size: Vec<(usize, f64)>,
}

impl Fold {
    pub fn training_weights(&self, weights: &[f64]) -> Vec<f64> {
        let mut training = weights.to_vec();
        self.0.iter().for_each(|&i| training[i] = 0.0);
        training
    }

    pub fn errors(&self, fit: &Fit<'_>, weights: &[f64], models: &[Model]) -> FoldErrors {
        let weight: f64 = self.0.iter().map(|&i| weights[i]).sum();
        let held_out = |all: &[f64]| self.0.iter().map(|&i| all[i]).collect::<Vec<_>>();
        let targets = held_out(&fit.target);
        let shares: Vec<f64> = self.0.iter().map(|&i| weights[i] / weight).collect();
        // The mean squared error has no factor of ½.
        let factor = if fit.family.is_quadratic() { 2.0 } else { 1.0 };
        let error = |model: &Model| {
            let scores = held_out(&model.scores(&fit.matrix));
            (model.size(), factor * fit.family.value(&scores, Rows::new(&targets, &shares)))
        };
        FoldErrors { weight, by_size: models.iter().map(error).collect() }
    }
}

/// The mean error at a size and its standard error, both weighted, if every fold reached it.
pub(crate) fn pooled(folds: &[FoldErrors], size: usize) -> Option<(f64, f64)> {
    let total: f64 = folds.iter().map(|fold| fold.weight).sum();
    let at_size = |fold: &FoldErrors| {
        fold.by_size.iter().find(|it| it.0 == size).map(|it| (fold.weight / total, it.1))
    };
    let errors: Vec<(f64, f64)> = folds.iter().map(at_size).collect::<Option<_>>()?;
    let mean: f64 = errors.iter().map(|(share, error)| share * error).sum();
    // `hypot` adds squares without overflow.
    let spread =
        errors.iter().fold(0.0_f64, |sum, (share, it)| sum.hypot(share.sqrt() * (it - mean)));
    (folds.len() > 1 && mean.is_finite())
        .then(|| (mean, spread / (folds.len() as f64 - 1.0).sqrt()))
}
