//! What the user asks of a fit, and the checks on it.

mod checks;
mod effort;
mod folds;
mod rule;
mod settings;
mod statement;
mod weights;

pub(crate) use checks::{
    check_constraints, check_entries, check_labels, check_rows, checked_weights, obstacle_to_proofs,
};
pub use effort::Proof;
pub(crate) use folds::Assignment;
pub use folds::{Folds, Split};
pub use rule::Select;
pub use settings::{FitSettings, Ridge, WeightKind};
pub use statement::Filler;
pub(crate) use statement::{LARGEST_SIZE, Request};
pub(crate) use weights::{as_rows, evident_kind};
