//! Users' CSV, LIBSVM and HDF5 tables, read as named columns of numbers.
//!
//! **Internal.** This crate serves the `eht` program, and its items may change in any release.

mod delimited;
mod encoding;
pub mod hdf;
mod hdf_table;
mod libsvm;
pub mod memory;
mod missing;
mod names;
mod number;
mod observations;
mod selection;
mod table;
mod target;
pub mod text;

use std::path::Path;

pub use encoding::{Encoding, Input, Naming};
pub use missing::Missing;
pub use observations::{Observations, Wanted};
pub use selection::{Selection, TargetKind};
pub use table::{Features, SparseMatrix, Table};
pub use target::Label;
use text::Source;

/// A result whose error is this crate's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// What is wrong with a file, in words for its owner.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self(error.to_string())
    }
}

/// A file's format is told by its content.
enum Format {
    Hdf5,
    Libsvm(Source),
    /// With its first lines.
    Delimited(Source, String),
}

impl Format {
    fn of(path: &Path) -> Result<Self> {
        if hdf::is_hdf5(path)? {
            return Ok(Self::Hdf5);
        }
        let source = Source::new(path)?;
        let head = source.head()?;
        Ok(if libsvm::is_libsvm(&head) {
            Self::Libsvm(source)
        } else {
            Self::Delimited(source, head)
        })
    }
}

impl Table {
    /// Reads a table to fit.
    pub fn read(path: &Path, selection: &Selection) -> Result<Self> {
        let table = match Format::of(path)? {
            Format::Hdf5 => hdf_table::read(path, selection),
            Format::Libsvm(source) => libsvm::read(&source, selection),
            Format::Delimited(source, head) => delimited::read(&source, &head, selection),
        };
        table?.finished(selection)
    }
}
