//! Bad input, and work that failed.

use std::fmt::Display;
use std::path::Path;

pub(crate) use eht_io::{bail, ensure};

/// A result whose error is this crate's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Why a study, a problem or a file could not be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// What the user gave is wrong, and the message says how.
    #[error("{0}")]
    Input(String),
    /// The work needs more memory than there is, and was not begun.
    #[error("{0}")]
    Memory(String),
    /// The input was fine, but the work failed.
    #[error("{0}")]
    Failed(String),
    /// The work's [`Control`](eht_core::Control) was cancelled.
    #[error("the work was cancelled")]
    Cancelled,
}

// Internal.
#[doc(hidden)]
impl Error {
    /// Says where the error arose.
    #[must_use]
    pub fn within(self, place: impl Display) -> Self {
        match self {
            Self::Input(message) => Self::Input(format!("{place}: {message}")),
            Self::Failed(message) => Self::Failed(format!("{place}: {message}")),
            Self::Memory(message) => Self::Memory(format!("{place}: {message}")),
            Self::Cancelled => self,
        }
    }

    /// Bad input, from any message.
    pub fn input(message: impl Display) -> Self {
        Self::Input(message.to_string())
    }

    /// A file of ours that cannot be read.
    pub fn reading(path: &Path, cause: impl Display) -> Self {
        eht_io::Error::reading(path, cause).into()
    }

    /// A file that cannot be written.
    pub fn writing(path: &Path, cause: impl Display) -> Self {
        eht_io::Error::writing(path, cause).into()
    }
}

impl From<eht_core::Error> for Error {
    fn from(error: eht_core::Error) -> Self {
        Self::input(error)
    }
}

#[doc(hidden)]
impl From<eht_io::Error> for Error {
    fn from(error: eht_io::Error) -> Self {
        match error {
            eht_io::Error::Input(message) => Self::Input(message),
            eht_io::Error::Memory(message) => Self::Memory(message),
            eht_io::Error::Failed(message) => Self::Failed(message),
            eht_io::Error::Cancelled => Self::Cancelled,
        }
    }
}

// For reading only. Writers keep HDF5's own error, and report it by `Error::writing`.
#[doc(hidden)]
impl From<hdf5::Error> for Error {
    fn from(error: hdf5::Error) -> Self {
        eht_io::Error::from(error).into()
    }
}

pub(crate) fn check_count(name: &str, count: usize, most: usize) -> Result<usize> {
    ensure!((1..=most).contains(&count), "{name} is {count}, but must be from 1 to {most}");
    Ok(count)
}
