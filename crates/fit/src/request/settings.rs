//! What is asked of a fit. The command's flags, Python's parameters and the methods of
//! [`Fit`](crate::Fit) all fill this one struct, so they share its defaults.

use serde::Deserialize;

use super::effort::Proof;
use super::folds::Folds;
use super::rule::Select;
use crate::error::{Error, Result, ensure};

/// Sums of squares of larger numbers can overflow.
pub(super) const LARGEST_ENTRY: f64 = 1e150;
const WIDEST_BEAM: usize = 1000;

/// The settings of a fit that name no column. Each has its default where it is `None` or `false`.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct FitSettings {
    /// Whether the model is for prediction, where no other setting says how to select it.
    pub prefers_prediction: bool,
    /// How a size is selected. [`rule`](Self::rule) gives the default.
    pub select: Option<Select>,
    /// Selects this size.
    pub size: Option<usize>,
    /// Selects a size by this price of a column.
    pub lambda: Option<f64>,
    /// The largest size, up to 1000. By default it is 30 past the kept columns, and is doubled while
    /// the selected size is near it.
    pub max_size: Option<usize>,
    /// The folds to cross-validate on. By default there are ten if the rule needs any, or five for a
    /// tuned ridge and for prediction.
    pub folds: Option<Folds>,
    /// The seed of random folds. By default it is 1.
    pub seed: Option<u64>,
    /// The ridge on the standardised coefficients. By default there is none, except on models whose
    /// coefficients would be infinite.
    pub ridge: Option<Ridge>,
    /// Whether to fit no intercept.
    pub no_intercept: bool,
    /// How many supports of each size the search keeps, up to 1000. By default it suits the table.
    pub beam: Option<usize>,
    /// Whether to go on until every size is proved. By default a little work goes into that.
    pub prove: bool,
    /// The time for that proof. By default it has no limit.
    pub max_seconds: Option<f64>,
    /// What the weights mean. By default they show it.
    pub weights_are: Option<WeightKind>,
    /// Whether to take the rows as independent. By default a fit looks for signs that they are not.
    pub independent: bool,
    /// Whether to find intervals that hold after the selection.
    pub intervals: bool,
}

/// How strong a ridge is.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
#[serde(expecting = "a number or \"auto\"")]
pub enum Ridge {
    /// As cross-validation finds best.
    #[serde(rename = "auto")]
    Tuned,
    /// As the caller has said.
    #[serde(untagged)]
    Given(f64),
}

/// What the weights of rows mean.
#[derive(
    Clone,
    Copy,
    Debug,
    Deserialize,
    PartialEq,
    Eq,
    strum::Display,
    strum::EnumIter,
    strum::EnumMessage,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum WeightKind {
    /// A row of weight 2 stands for two rows.
    Counts,
    /// Only their ratios matter, as with a survey's weights. They are scaled to a mean of 1.
    Relative,
}

impl FitSettings {
    /// The same settings with their rule named, or else what is wrong with them.
    pub fn resolve(&self) -> Result<Self> {
        self.check_together()?;
        let (rule, ridge, beam) = (self.rule(), self.given_ridge(), self.beam.unwrap_or(1));
        let is_allowed = (0.0..=LARGEST_ENTRY).contains(&ridge);
        ensure!(is_allowed, "ridge is {ridge:?}, but must be from 0 to {LARGEST_ENTRY:e}");
        let is_allowed = (1..=WIDEST_BEAM).contains(&beam);
        ensure!(is_allowed, "beam is {beam}, but must be from 1 to {WIDEST_BEAM}");
        if let Some(seconds) = self.max_seconds {
            ensure!(seconds > 0.0, "max_seconds is {seconds}, but must be above 0");
        }
        if let Select::Lambda(lambda) = rule {
            let is_allowed = lambda.is_finite() && lambda >= 0.0;
            ensure!(is_allowed, "lambda is {lambda}, but must be finite and at least 0");
        }
        Ok(Self { select: Some(rule), size: None, lambda: None, ..self.clone() })
    }

    fn check_together(&self) -> Result<()> {
        let (has_size, has_lambda) = (self.size.is_some(), self.lambda.is_some());
        let (has_rule, has_cap) = (self.select.is_some(), self.max_size.is_some());
        let conflicts = [
            (has_size && has_lambda, "size", "lambda"),
            (has_size && has_rule, "size", "select"),
            (has_size && has_cap, "size", "max_size"),
            (has_lambda && has_rule, "lambda", "select"),
            (has_lambda && has_cap, "lambda", "max_size"),
            // Models for prediction have ridges of their own.
            (
                self.select == Some(Select::Predict) && self.tunes_ridge(),
                "select predict",
                "ridge auto",
            ),
            // A shrunken coefficient is biased by an amount that is not known.
            (self.intervals && self.select == Some(Select::Predict), "intervals", "select predict"),
            (
                self.intervals && (self.tunes_ridge() || self.given_ridge() > 0.0),
                "intervals",
                "ridge",
            ),
        ];
        if let Some(&(_, first, second)) = conflicts.iter().find(|(is_met, ..)| *is_met) {
            return Err(Error::Conflict(first, second));
        }
        if self.max_seconds.is_some() && !self.prove {
            return Err(Error::Needs("max_seconds", "prove"));
        }
        Ok(())
    }

    /// How a size is selected. Unless a setting says so, it is by cross-validation beside a tuned
    /// ridge; else for prediction, if that is preferred and no proof or interval is asked for; else by
    /// cross-validation if folds are given; and else by EBIC.
    pub fn rule(&self) -> Select {
        let stated =
            self.size.map(Select::Size).or(self.lambda.map(Select::Lambda)).or(self.select);
        match stated {
            Some(rule) => rule,
            None if self.tunes_ridge() => Select::Cv,
            None if self.prefers_prediction && !self.prove && !self.intervals => Select::Predict,
            None if self.folds.is_some() => Select::Cv,
            None => Select::Ebic,
        }
    }

    pub(crate) fn proof(&self) -> Proof {
        match self.prove {
            true => Proof::Full { max_seconds: self.max_seconds.unwrap_or(f64::INFINITY) },
            false => Proof::Quick,
        }
    }

    pub(crate) fn has_folds(&self) -> bool {
        self.folds.is_some() || self.rule().needs_folds() || self.tunes_ridge()
    }

    pub(crate) fn tunes_ridge(&self) -> bool {
        self.ridge == Some(Ridge::Tuned)
    }

    /// The ridge that is given, or else 0.
    pub(crate) fn given_ridge(&self) -> f64 {
        if let Some(Ridge::Given(ridge)) = self.ridge { ridge } else { 0.0 }
    }
}
