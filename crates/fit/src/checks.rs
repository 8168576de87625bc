//! The checks on a fit's settings and on its rows.

use crate::error::{Error, Result, ensure};
use crate::fit::Fit;
use crate::matrix::LARGEST_ENTRY;
use crate::proof::Proof;
use crate::select::Select;

const WIDEST_BEAM: usize = 1000;

impl Fit<'_> {
    /// What this fit has that branch and bound cannot take.
    pub(crate) fn obstacle_to_proofs(&self) -> Option<String> {
        if self.select == Select::Predict {
            return Some("models for prediction, which are not best subsets".to_owned());
        }
        if !self.groups.is_empty() {
            return Some("groups of columns".to_owned());
        }
        (!eht_exact::takes(self.family)).then(|| format!("the loss {}", self.family.name()))
    }

    pub(crate) fn check_settings(&self) -> Result<()> {
        let (ridge, beam, n) = (self.ridge(), self.beam, self.matrix.columns);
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
        let is_allowed = (0.0..=LARGEST_ENTRY).contains(&ridge);
        ensure!(is_allowed, "ridge is {ridge:?}, but must be from 0 to {LARGEST_ENTRY:e}");

        let (width, most) = (beam.unwrap_or(1), WIDEST_BEAM);
        ensure!((1..=most).contains(&width), "beam is {width}, but must be from 1 to {most}");
        if let Proof::Full { max_seconds } = self.proof {
            ensure!(max_seconds > 0.0, "max_seconds is {max_seconds}, but must be above 0");
            if let Some(obstacle) = self.obstacle_to_proofs() {
                return Err(Error(format!("there are no proofs for {obstacle}")));
            }
        }
        if let Select::Lambda(lambda) = self.select {
            let is_allowed = lambda.is_finite() && lambda >= 0.0;
            ensure!(is_allowed, "lambda is {lambda}, but must be finite and at least 0");
        }
        Ok(())
    }

    pub(crate) fn checked_weights(&self) -> Result<Vec<f64>> {
        let weights = self.weights.clone().into_finite("weights", self.matrix.rows)?;
        for (i, weight) in weights.iter().enumerate() {
            let is_allowed = (0.0..=LARGEST_ENTRY).contains(weight);
            ensure!(
                is_allowed,
                "weights[{i}] is {weight:?}, but must be from 0 to {LARGEST_ENTRY:e}"
            );
        }
        let condition = if weights.contains(&0.0) { "with these weights, " } else { "" };
        self.check_rows(&weights, &format!("{condition}the data has"))?;
        Ok(weights)
    }

    /// Whether the rows that have weight are enough to fit. `subject` starts the message.
    pub(crate) fn check_rows(&self, weights: &[f64], subject: &str) -> Result<()> {
        let targets = || self.target.iter().zip(weights).filter(|(_, w)| **w > 0.0).map(|it| *it.0);
        let rows = if targets().count() == 0 { "no row" } else { "only one row" };
        ensure!(targets().count() >= 2, "{subject} {rows} to fit, and needs two");
        if let Some(objection) = self.family.objection(self.rows(&self.target, weights)) {
            return Err(Error(format!("{subject} {objection}")));
        }
        Ok(())
    }
}
