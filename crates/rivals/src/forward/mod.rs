//! Methods that add one column at a time, and never drop one.

mod omp;
mod selection;
mod stepwise;

pub use omp::Omp;
pub use stepwise::Stepwise;
