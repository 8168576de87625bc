//! Bad input, and work that failed.

use std::fmt::Display;
use std::path::Path;

use crate::FORMAT_VERSION;

/// A result whose error is this crate's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Why a study, a problem or a file could not be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// What the user gave is wrong, and the message says how.
    #[error("{0}")]
    Input(String),
    /// The input was fine, but the work failed.
    #[error("{0}")]
    Failed(String),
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
        }
    }

    pub(crate) fn input(message: impl Display) -> Self {
        Self::Input(message.to_string())
    }

    /// A file of ours that cannot be read.
    pub fn reading(path: &Path, cause: impl Display) -> Self {
        Self::Failed(format!("cannot read {}: {cause}", path.display()))
    }

    /// A file that cannot be written.
    pub fn writing(path: &Path, cause: impl Display) -> Self {
        Self::Failed(format!("cannot write {}: {cause}", path.display()))
    }
}

impl From<eht_core::Error> for Error {
    fn from(error: eht_core::Error) -> Self {
        Self::input(error)
    }
}

#[doc(hidden)]
impl From<eht_tables::Error> for Error {
    fn from(error: eht_tables::Error) -> Self {
        Self::input(error)
    }
}

// For reading only. Writers keep HDF5's own error, and report it by `Error::writing`.
#[doc(hidden)]
impl From<hdf5::Error> for Error {
    fn from(error: hdf5::Error) -> Self {
        eht_tables::Error::from(error).into()
    }
}

pub(crate) fn check_format_version(version: f64) -> Result<()> {
    if (1..=FORMAT_VERSION).any(|known| f64::from(known) == version) {
        return Ok(());
    }
    Err(Error::Input(format!(
        "format_version is {version}, but the newest that this release reads is {FORMAT_VERSION}"
    )))
}

pub(crate) fn check_count(name: &str, count: usize, most: usize) -> Result<usize> {
    if (1..=most).contains(&count) {
        return Ok(count);
    }
    Err(Error::Input(format!("{name} is {count}, but must be from 1 to {most}")))
}
