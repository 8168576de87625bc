//! A solve for its user.

mod printed;
mod separation;
mod summary;

pub use summary::SolveSummary;
