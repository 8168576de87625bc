//! Methods that add one column at a time, and never drop one.

mod omp;
mod refitting;
mod selection;
mod stepwise;

pub use omp::Omp;
pub(crate) use selection::Selection;
pub use stepwise::Stepwise;
