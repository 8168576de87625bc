//! The caller's rule for choosing a size. `criteria.rs` applies it.

use serde::Deserialize;

/// How one model of a path is selected. A tie goes to the smaller.
#[derive(
    Clone, Copy, Debug, Deserialize, PartialEq, strum::Display, strum::EnumIter, strum::EnumMessage,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Select {
    /// The least extended BIC: m·ln(RSS/m), or 2m times the mean log-loss, plus k·(ln m + 2 ln n).
    ///
    /// k is the size, n the number of columns that vary and repeat no other, and m the number of rows.
    /// Near k = m any noise can be fitted, so only sizes up to m/2 compete, or up to m/4 if n > m.
    /// A gain that overdispersion, uneven weights or an outlier could explain counts for less.
    Ebic,
    /// The least cross-validated error.
    Cv,
    /// The smallest size whose cross-validated error is within one standard error of the least.
    #[strum(serialize = "cv1se")]
    Cv1se,
    /// This size, or the largest under it if the path ends sooner.
    #[serde(skip)]
    #[strum(disabled)]
    Size(usize),
    /// The least f + ridge term + λ·size, where f is ½ RSS or the mean loss.
    #[serde(skip)]
    #[strum(disabled)]
    Lambda(f64),
    /// The least AIC, which charges 2 for each coefficient.
    Aic,
    /// The least BIC, which charges ln m for each coefficient.
    Bic,
    /// The model for prediction. Ridge and lasso paths are averaged by their cross-validated errors,
    /// and that average is pruned to each size. The models are then shrunk, and not best subsets.
    /// Where the best subsets predict far better than those, they take their place.
    Predict,
}

impl Select {
    pub(crate) fn is_by_error(self) -> bool {
        matches!(self, Self::Cv | Self::Cv1se)
    }

    pub(crate) fn needs_folds(self) -> bool {
        self.is_by_error() || self == Self::Predict
    }
}
