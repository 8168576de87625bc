//! From a fit's settings to its path.

use crate::assignment::folds_of;
use crate::error::{Error, Result};
use crate::fit::Fit;
use crate::model::Model;
use crate::path::Path;
use crate::progress::{Observer, Progress};
use crate::select::Select;
use crate::settings::{Ridge, WeightKind};
use crate::weights::{as_rows, evident_kind};

/// Coefficients that agree to this share are those of one model.
const SAME_COEFFICIENT: f64 = 1e-6;

impl Fit<'_> {
    /// Finds a model of each size, and selects one.
    ///
    /// Folds and large products run on rayon's threads, whose number changes no result.
    pub fn run(&self) -> Result<Path> {
        self.run_observed(&|_| ())
    }

    /// The same, with frequent calls to `observer` from any of those threads. To cancel too, use
    /// [`with_control`](Self::with_control).
    pub fn run_observed(&self, observer: &(dyn Fn(Progress) + Sync)) -> Result<Path> {
        let mut fit = self.clone().with_settings(self.settings.resolve()?);
        fit.check_constraints()?;
        let weights = fit.checked_weights()?;
        if let Some(kind) = fit.settings.weights_are.or_else(|| evident_kind(&weights)) {
            return fit.with_weight_kind(kind).path(&weights, observer);
        }
        let relative =
            fit.clone().with_weight_kind(WeightKind::Relative).path(&weights, observer)?;
        // Large counts would select ever more columns, where it is enough to know that they select others.
        if fit.settings.max_size.is_none() && !matches!(fit.settings.rule(), Select::Size(_)) {
            fit.settings.max_size = relative.models().last().map(Model::size);
        }
        let counted = fit.with_weight_kind(WeightKind::Counts).path(&weights, observer)?;
        match is_same(relative.selected(), counted.selected()) {
            true => Ok(relative),
            false => Err(Error::AmbiguousWeights),
        }
    }

    pub(crate) fn weight_kind(&self) -> WeightKind {
        self.settings.weights_are.unwrap_or(WeightKind::Counts)
    }

    fn path(&self, weights: &[f64], observer: Observer<'_>) -> Result<Path> {
        let weights = &as_rows(weights.to_vec(), self.weight_kind());
        let folds = &folds_of(self, weights)?;
        match self.settings.ridge {
            _ if self.settings.rule() == Select::Predict => {
                self.path_for_prediction(folds, weights, observer)
            }
            Some(Ridge::Given(_)) => {
                self.clone().with_references_for_ridge().best_subsets(folds, weights, observer)
            }
            Some(Ridge::Tuned) => self.with_best_ridge(folds, weights, observer),
            None => self.with_ridge_if_needed(folds, weights, observer),
        }
    }
}

fn is_same(first: &Model, second: &Model) -> bool {
    let mut pairs = first.coefficients().iter().zip(second.coefficients());
    first.columns() == second.columns()
        && pairs.all(|(a, b)| (a - b).abs() <= SAME_COEFFICIENT * a.abs())
}
