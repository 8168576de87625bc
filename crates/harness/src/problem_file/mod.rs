//! One problem in a JSON or HDF5 file. Both formats are read into the same keys, which are then
//! understood in one place.

mod fields;
pub(crate) mod format1;
mod hdf;
mod instance;
mod json;
mod problem;
mod write;

pub(crate) use fields::matrix_from_rows;
pub use fields::{Field, Fields};
pub use instance::InstanceFile;
pub(crate) use instance::read_fields;
pub use problem::ProblemFile;
pub(crate) use write::{write_problem, write_rows};
