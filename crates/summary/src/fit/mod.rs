//! A fit for its user.

mod json;
mod named;
mod remarks;
mod summary;
mod text;

pub use summary::FitSummary;
