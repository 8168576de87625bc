//! The checks on a fit's settings and on its rows.

use eht_problems::family::Response;

use crate::error::{Error, Result, ensure};
use crate::fit::Fit;
use crate::matrix::LARGEST_ENTRY;
use crate::select::Select;

impl Fit<'_> {
    /// What this fit has that branch and bound cannot take.
    pub(crate) fn obstacle_to_proofs(&self) -> Option<String> {
        if self.settings.rule() == Select::Predict {
            return Some("models for prediction, which are not best subsets".to_owned());
        }
        if !self.groups.is_empty() {
            return Some("groups of columns".to_owned());
        }
        (!eht_exact::takes(&*self.family)).then(|| format!("the loss {}", self.family.name()))
    }

    pub(crate) fn check_constraints(&self) -> Result<()> {
        let n = self.matrix.columns;
        self.groups.check(n)?;
        for &j in self.kept.iter().chain(self.own_bounds.keys()) {
            ensure!(j < n, "column {j} is kept or bounded, but the matrix has {n} columns");
        }
        for (j, (lower, upper)) in (0..n).map(|j| (j, self.bounds(j))) {
            let bounds = format_args!("the bounds [{lower}, {upper}] of column {j}");
            let hold_a_number =
                lower <= upper && lower < f64::INFINITY && upper > f64::NEG_INFINITY;
            ensure!(hold_a_number, "{bounds} hold no number");
            let hold_zero = (lower..=upper).contains(&0.0);
            ensure!(hold_zero || self.kept.contains(&j), "{bounds} must hold 0, unless it is kept");
        }
        match self.obstacle_to_proofs().filter(|_| self.settings.prove) {
            Some(obstacle) => Err(Error::Input(format!("there are no proofs for {obstacle}"))),
            None => Ok(()),
        }
    }

    /// The weights as they were given, with 0 for a row that has no exposure.
    pub(crate) fn checked_weights(&self) -> Result<Vec<f64>> {
        let mut weights = self.weights.clone().into_finite("weights", self.matrix.rows)?;
        for (i, weight) in weights.iter().enumerate() {
            let is_allowed = (0.0..=LARGEST_ENTRY).contains(weight);
            ensure!(
                is_allowed,
                "weights[{i}] is {weight:?}, but must be from 0 to {LARGEST_ENTRY:e}"
            );
        }
        let condition = if weights.contains(&0.0) { "with these weights, " } else { "" };
        if self.family.response() == Response::Counts {
            let exposures = self.rows(&self.target, &[]).times;
            for (weight, exposure) in weights.iter_mut().zip(exposures) {
                *weight = if exposure.is_normal() { *weight } else { 0.0 };
            }
        }
        self.check_rows(&weights, &format!("{condition}the data has"))?;
        Ok(weights)
    }

    /// Whether the rows that have weight are enough to fit. `subject` starts the message.
    pub(crate) fn check_rows(&self, weights: &[f64], subject: &str) -> Result<()> {
        let targets = || self.target.iter().zip(weights).filter(|(_, w)| **w > 0.0).map(|it| *it.0);
        let rows = if targets().count() == 0 { "no row" } else { "only one row" };
        ensure!(targets().count() >= 2, "{subject} {rows} to fit, and needs two");
        if let Some(objection) = self.family.objection(self.rows(&self.target, weights)) {
            return Err(Error::Input(format!("{subject} {objection}")));
        }
        Ok(())
    }
}
