//! What can be wrong with a fit.

/// A result whose error is this crate's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Bad input, in words that name the cause. Rows and columns count from 0.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub(crate) String);

impl From<eht_core::Error> for Error {
    fn from(error: eht_core::Error) -> Self {
        Self(error.to_string())
    }
}

/// Returns an error unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        let true = ($condition) else { return Err($crate::error::Error(format!($($message)+))) };
    };
}
pub(crate) use ensure;
