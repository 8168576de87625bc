//! One problem in a JSON or HDF5 file. Both formats are read into the same keys, which are then
//! understood in one place.

mod fields;
pub(crate) mod format1;
mod hdf;
mod instance;
mod json;
mod problem;
mod terms;
mod write;

pub use fields::{Field, Fields, keys as problem_keys};
pub(crate) use fields::{Wanted, matrix_from_rows};
pub use instance::InstanceFile;
pub(crate) use instance::read_fields;
pub use problem::ProblemFile;
pub(crate) use terms::StatedTerms;
pub(crate) use write::{MatrixForm, write_problem, write_rows};
