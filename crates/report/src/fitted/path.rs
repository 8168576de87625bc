//! A fitted path, by the names of its columns.

use serde::{Deserialize, Serialize};

use super::calibration::Calibration;

/// A model of each size, by name and number.
#[derive(Deserialize, Serialize)]
pub struct FittedPath {
    /// What the loss is called, such as `log-loss`.
    pub loss_label: String,
    /// What the figure calls it, and what it is multiplied by there.
    pub loss_axis: (String, f64),
    /// The name of the models' criterion, if they have one.
    pub criterion_label: Option<String>,
    /// Whether that has selected the size.
    pub is_by_criterion: bool,
    /// Whether the models' gaps mean anything.
    pub has_gaps: bool,
    /// Whether a column has a coefficient for each of several classes.
    pub is_by_class: bool,
    /// By rising size.
    pub models: Vec<FittedModel>,
    /// The place of the selected one.
    pub selected: usize,
    /// Its columns that have an interval, each with its standardised estimate and both ends.
    pub intervals: Vec<(String, [f64; 3])>,
    /// That of its probabilities, if it gives any.
    pub calibration: Option<Calibration>,
}

/// One model of a [`FittedPath`].
#[derive(Deserialize, Serialize)]
pub struct FittedModel {
    /// On the rows that it was fitted to.
    pub loss: f64,
    /// The share by which a model of its size may be better, or `None` if it is proved the best.
    pub gap: Option<f64>,
    /// Its extended BIC, or another such criterion.
    pub criterion: Option<f64>,
    /// Its cross-validated error, and the standard error of that.
    pub validation: Option<(f64, f64)>,
    /// The names of its columns or groups, which are as many as its size.
    pub groups: Vec<String>,
    /// The same for the next best models of its size, each with its loss.
    pub runners_up: Vec<(Vec<String>, f64)>,
    /// Its columns.
    pub terms: Vec<Term>,
}

/// A column of a [`FittedModel`].
#[derive(Deserialize, Serialize)]
pub struct Term {
    /// Its name.
    pub name: String,
    /// Its coefficient times its spread, or the norm of those for several classes.
    pub standardised: f64,
}

impl FittedPath {
    pub(super) fn is_validated(&self) -> bool {
        self.models.iter().any(|model| model.validation.is_some())
    }
}

impl FittedModel {
    pub(super) fn term(&self, name: &str) -> Option<&Term> {
        self.terms.iter().find(|term| term.name == name)
    }
}

/// A user's text, with nothing that could steer a terminal or break an SVG.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| eht_io::steers_terminals(c) || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}
