//! Users' CSV, LIBSVM and HDF5 tables, read as numbers.
//!
//! **Internal.** This crate serves the `eht` program, and its items may change in any release.

mod delimited;
pub mod hdf;
mod layout;
mod libsvm;
pub mod memory;
mod number;
mod target;
pub mod text;

use std::path::Path;

use ndarray::Array2;
use sprs::CsMat;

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

/// What to take from a file.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// The response's column or dataset. By default `y`, or else a CSV's last column or HDF5's `b`.
    pub target: Option<String>,
    /// The columns of a CSV to leave out.
    pub drop: Vec<String>,
    /// Whether the response is one of two classes.
    pub has_classes: bool,
}

/// Finite numbers, in at least one row and one column.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    /// A row for each observation.
    pub features: Features,
    /// The response. Of two classes, the later in order is 1 and the other −1.
    pub target: Vec<f64>,
}

/// A table's matrix, stored by rows.
#[derive(Clone, Debug, PartialEq)]
pub enum Features {
    /// From CSV or HDF5.
    Dense(Array2<f64>),
    /// From LIBSVM.
    Sparse(CsMat<f64>),
}

impl Features {
    /// Its rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        match self {
            Self::Dense(matrix) => matrix.dim(),
            Self::Sparse(matrix) => matrix.shape(),
        }
    }
}

impl Table {
    /// Reads a file, whose format is told by its content.
    pub fn read(path: &Path, selection: &Selection) -> Result<Self> {
        if hdf::is_hdf5(path)? {
            return hdf::read_table(path, selection);
        }
        let text = text::read(path)?;
        if libsvm::is_libsvm(&text) {
            libsvm::parse(&text, selection)
        } else {
            delimited::parse(&text, selection)
        }
    }
}
