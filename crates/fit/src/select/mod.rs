//! From the search's supports to a path of models, and the choice of one.

mod assignment;
mod criteria;
mod describe;
mod dispersion;
pub(crate) mod held_out;
mod model;
mod noise;
mod outliers;
mod path;
mod prepare;
mod prove;
mod separation;
mod sizes;
mod subsets;
mod tuning;
mod unscale;
mod validation;

pub(crate) use assignment::folds_of;
pub use describe::Description;
pub(crate) use describe::describe;
pub use model::Model;
pub use path::{End, Path};
pub(crate) use prepare::prepare;
pub(crate) use subsets::{best_subsets, caps};
pub(crate) use tuning::{FORWARD_STEPS, NARROW_BEAM, with_best_ridge, with_ridge_if_needed};
pub(crate) use unscale::{model_at, models_of};
pub(crate) use validation::{Fold, FoldPath, mean_and_standard_error, on_folds, pooled};
