//! What can be wrong with a fit.

/// A result whose error is this crate's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Why a fit gave no path.
#[derive(Debug, thiserror::Error)]
#[error("{}", self.worded(&|setting| format!("`{setting}`")))]
pub enum Error {
    /// Bad input, in words that name the cause. Rows and columns count from 0.
    Input(String),
    /// Two settings that cannot both be followed.
    Conflict(&'static str, &'static str),
    /// A setting that means nothing without another.
    Needs(&'static str, &'static str),
    /// A rule whose choice cannot be followed for this loss, as intervals need.
    NoIntervals(&'static str),
    /// The weights may be counts or may be relative, and the two readings give different models.
    AmbiguousWeights,
    /// The fit's [`Control`](eht_core::Control) was cancelled.
    Cancelled,
}

impl Error {
    /// Its message, in which `spell` writes each setting. A space and a value may follow the name.
    pub fn worded(&self, spell: &dyn Fn(&str) -> String) -> String {
        match self {
            Self::Input(message) => message.clone(),
            Self::Conflict(first, second) => {
                format!("{} does not go with {}; leave out one", spell(first), spell(second))
            }
            Self::Needs(first, second) => format!("{} needs {}", spell(first), spell(second)),
            Self::NoIntervals(rule) => format!(
                "for this loss {} does not go with {}; use {}, or another criterion or a size",
                spell("intervals"),
                spell(rule),
                spell("select ebic")
            ),
            Self::AmbiguousWeights => format!(
                "the weights are whole numbers and none is 1, so they may count rows or may only be \
                 relative, and the two give different models; set {} if a row of weight 2 stands for \
                 two rows, or else {}",
                spell("weights_are counts"),
                spell("weights_are relative")
            ),
            Self::Cancelled => eht_core::Error::Cancelled.to_string(),
        }
    }
}

impl From<eht_core::Error> for Error {
    fn from(error: eht_core::Error) -> Self {
        match error {
            eht_core::Error::Cancelled => Self::Cancelled,
            error => Self::Input(error.to_string()),
        }
    }
}

impl From<eht_linalg::Error> for Error {
    fn from(error: eht_linalg::Error) -> Self {
        Self::Input(error.to_string())
    }
}

/// Returns an error unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        let true = ($condition) else {
            return Err($crate::error::Error::Input(format!($($message)+)));
        };
    };
}
pub(crate) use ensure;
