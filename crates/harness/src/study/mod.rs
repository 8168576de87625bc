//! A study, from its TOML file to the cases and solvers that it spans.

mod cases;
mod definition;
mod settings;
mod solver;
mod terms;

pub(crate) use cases::Case;
pub use cases::OwnFamily;
pub use definition::Definition;
pub(crate) use settings::{Curve, Stop};
pub(crate) use solver::{Runner, StudySolver};
pub(crate) use terms::{Size, Start, Terms};
