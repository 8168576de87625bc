//! Users' CSV, LIBSVM and HDF5 tables, or columns in memory, read as named columns of numbers.
//!
//! **Internal.** This crate serves the `eht` program, and its items may change in any release.

mod delimited;
mod encoding;
mod features;
mod format;
mod hdf_table;
mod in_memory;
mod libsvm;
mod missing;
mod names;
mod number;
mod observations;
mod selection;
mod table;
mod target;
pub mod text;

pub use encoding::{Encoding, Input, Naming};
pub use format::{TableSource, is_hdf5};
pub use in_memory::{NamedColumn, Values};

pub use features::{Features, SparseMatrix};
pub use observations::{Observations, Wanted};
pub use selection::{Missing, Selection, Spelling, TargetKind};
pub use table::Table;
pub use target::Label;
