//! A fitted path, by the names of its columns.

/// A model of each size, by name and number.
pub struct FittedPath {
    /// What the loss is called, such as `log-loss`.
    pub loss_label: &'static str,
    /// Whether the loss is the residual sum of squares. Any other is a mean over the rows.
    pub is_rss: bool,
    /// The sum of the rows' weights.
    pub total_weight: f64,
    /// By rising size.
    pub models: Vec<FittedModel>,
    /// The place of the selected one.
    pub selected: usize,
}

/// One model of a [`FittedPath`].
pub struct FittedModel {
    /// On the rows that it was fitted to.
    pub loss: f64,
    /// The share by which a model of its size may be better, or `None` if it is proved the best.
    pub gap: Option<f64>,
    /// Its extended BIC.
    pub ebic: Option<f64>,
    /// Its cross-validated error, and the standard error of that.
    pub validation: Option<(f64, f64)>,
    /// If the fit has one.
    pub intercept: Option<f64>,
    /// Its nonzero coefficients.
    pub terms: Vec<Term>,
}

/// A coefficient of a [`FittedModel`].
pub struct Term {
    /// Its column's name.
    pub name: String,
    /// In the data's units.
    pub coefficient: f64,
    /// Times its column's spread.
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
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}
