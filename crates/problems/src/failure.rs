//! Why a solver gives no answer.

use eht_core::Error;

/// Why a solver has no point to give.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// It could not solve this problem.
    #[error("{0}")]
    Failed(String),
    /// It does not take such a problem, and so sits it out in a study.
    #[error("{0}")]
    Refused(String),
    /// Its time ran out.
    #[error("{0}")]
    OutOfTime(String),
    /// Its point was not finite.
    #[error("x is not finite")]
    NotFinite,
    /// Something that is not its fault, such as a full disk. A study ends at once.
    #[error("{0}")]
    Environment(String),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::OutOfTime => Self::OutOfTime(error.to_string()),
            Error::NoLipschitz => Self::Refused(error.to_string()),
            _ => Self::Failed(error.to_string()),
        }
    }
}
