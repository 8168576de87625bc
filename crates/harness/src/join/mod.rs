//! Puts together results that were computed on the same instances, by different people and builds.

mod matching;
mod solvers;

pub use solvers::join;
