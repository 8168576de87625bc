//! The smooth part of the objective.

mod closures;
mod interface;
mod oracle;
mod rescaled;

pub use closures::FnLoss;
pub(crate) use interface::positive_lipschitz;
pub use interface::{Coordinates, Evaluator, LinearModel, Loss, Request};
pub(crate) use oracle::{Oracle, WholeGradients};
pub(crate) use rescaled::Rescaled;
