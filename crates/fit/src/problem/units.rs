//! The factors between the scaled problem and the data's own units.

use super::row_loss::RowLoss;

/// A residual under this share of the response's spread counts as 0.
const EXACT_SPREAD: f64 = 1e-9;
/// So does one under this share of the response itself, which is all that its digits hold.
const EXACT_DIGITS: f64 = 4.0 * f64::EPSILON;
/// A mean log-loss under this means that the classes are separated.
const SEPARATED: f64 = 1e-8;

pub(crate) struct Units {
    pub target_mean: f64,
    pub target_spread: f64,
    /// The caller's ridge, over the scaled one.
    pub ridge: f64,
    /// For each column: its mean, and one over its spread or else 0.
    pub means: Vec<f64>,
    factors: Vec<f64>,
    /// What the family reports for all rows, and for one, over the mean loss.
    loss_factor: f64,
    error_factor: f64,
    is_quadratic: bool,
}

impl Units {
    /// For a target that is not scaled yet.
    pub fn new(loss: &RowLoss<'_>, means: Vec<f64>, factors: Vec<f64>) -> Self {
        let is_quadratic = loss.family.is_quadratic();
        Self {
            target_mean: 0.0,
            target_spread: 1.0,
            ridge: if is_quadratic { loss.total_weight } else { 1.0 },
            means,
            factors,
            loss_factor: loss.family.reported_factor(loss.total_weight),
            error_factor: loss.family.reported_factor(1.0),
            is_quadratic,
        }
    }

    /// A scaled coefficient of column j, over the same in the data's units.
    pub fn column(&self, j: usize) -> f64 {
        let factor = self.factors.get(j).copied().unwrap_or(1.0);
        if factor > 0.0 { 1.0 / (factor * self.target_spread) } else { 1.0 }
    }

    /// The caller's objective, over the scaled one.
    pub fn value(&self) -> f64 {
        self.ridge * self.target_spread.powi(2)
    }

    /// A model's loss, over its scaled value.
    pub fn loss(&self) -> f64 {
        self.loss_factor * self.target_spread.powi(2)
    }

    /// A cross-validated error, over the mean scaled loss.
    pub fn error(&self) -> f64 {
        self.error_factor * self.target_spread.powi(2)
    }

    /// A scaled value that no further column can improve on.
    pub fn exact_fit_level(&self) -> f64 {
        let digits = EXACT_DIGITS * self.target_mean.abs() / self.target_spread;
        if self.is_quadratic { 0.5 * EXACT_SPREAD.max(digits).powi(2) } else { SEPARATED }
    }
}
