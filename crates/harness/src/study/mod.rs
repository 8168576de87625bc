//! A study, from its TOML file to the cases and solvers that it spans.

mod cases;
mod definition;
mod settings;
mod solver;
mod syntax;
mod terms;

pub(crate) use cases::Case;
pub use definition::{Study, diagnostics_of_tables};
pub(crate) use settings::Curve;

pub(crate) use terms::{Size, Start, Terms};
