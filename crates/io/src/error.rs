//! Bad input, and work that failed.

use std::fmt::Display;
use std::path::Path;

use hdf5::{MajorErrorCode, MinorErrorCode};

/// A result whose error is this crate's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Why a file could not be used, in words for its owner.
#[derive(Debug, thiserror::Error)]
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
    /// The caller asked for the work to end.
    #[error("the work was cancelled")]
    Cancelled,
}

impl Error {
    /// Bad input, from any message.
    pub fn input(message: impl Display) -> Self {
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

    /// Says where the error arose.
    #[must_use]
    pub fn within(self, place: impl Display) -> Self {
        match self {
            Self::Input(message) => Self::Input(format!("{place}: {message}")),
            Self::Memory(message) => Self::Memory(format!("{place}: {message}")),
            Self::Failed(message) => Self::Failed(format!("{place}: {message}")),
            Self::Cancelled => self,
        }
    }
}

// These two are for reading a user's file. A writer reports its cause by `Error::writing`.
impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::input(error)
    }
}

impl From<hdf5::Error> for Error {
    fn from(error: hdf5::Error) -> Self {
        let (major, minor, patch) = hdf5::library_version();
        let is_absent = [MinorErrorCode::NotFound, MinorErrorCode::CantOpenFile]
            .into_iter()
            .any(|code| error.contains_minor(code));
        // The cache is what loads and checks a file's headers.
        let meaning = if error.contains_major(MajorErrorCode::Plugin) {
            "it needs a filter that this HDF5 lacks; save it with gzip or LZF: ".to_owned()
        } else if error.contains_major(MajorErrorCode::Cache)
            || error.stack().is_some() && !is_absent
        {
            format!("it is damaged, or is too new for this HDF5 {major}.{minor}.{patch}: ")
        } else {
            String::new()
        };
        Self::Input(format!("cannot be read as HDF5: {meaning}{error}"))
    }
}

/// Returns from the function with an [`Error::Input`], whose message is made as by `format!`.
#[macro_export]
macro_rules! bail {
    ($($message:tt)+) => { return Err($crate::Error::Input(format!($($message)+)).into()) };
}

/// Does the same as [`bail!`], unless the condition holds.
#[macro_export]
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        let true = ($condition) else { $crate::bail!($($message)+) };
    };
}

/// Refuses a file whose version is not one from 1 to `newest`. Each format has its own versions.
pub fn check_format_version(version: f64, newest: u32) -> Result<()> {
    if !(1..=newest).any(|known| f64::from(known) == version) {
        bail!("format_version is {version}, but the newest that this release reads is {newest}");
    }
    Ok(())
}

/// Refuses a count that is not from 1 to `most`.
pub fn check_count(name: &str, count: usize, most: usize) -> Result<usize> {
    ensure!((1..=most).contains(&count), "{name} is {count}, but must be from 1 to {most}");
    Ok(count)
}
