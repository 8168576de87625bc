//! One problem in a JSON or HDF5 file. Both formats are read into the same keys, which are then
//! understood in one place.

mod fields;
mod hdf;
mod json;
mod problem;

pub(crate) use fields::{Fields, matrix_from_rows};
pub use problem::ProblemFile;
pub(crate) use problem::{FORMAT_VERSION, data_keys, read_fields};
