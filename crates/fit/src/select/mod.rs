//! From the search's supports to a path of models, and the choice of one.

mod assignment;
mod criteria;
mod describe;
mod dispersion;
mod findings;
pub(crate) mod held_out;
mod in_time;
mod model;
mod noise;
mod outliers;
mod path;
mod prepare;
mod prove;
mod separation;
mod sizes;
mod stand_ins;
mod standard_errors;
mod subsets;
mod tuning;
mod unscale;
mod validation;

pub(crate) use assignment::folds_of;
pub(crate) use criteria::{chance_of_step, price_of_column};
pub use describe::Description;
pub(crate) use describe::describe;
pub(crate) use dispersion::Residuals;
pub use findings::{Clue, Dependence, Interval, Remedy};
pub use model::Model;
pub use path::{End, Path};
pub(crate) use prepare::prepare;
pub(crate) use stand_ins::stand_ins;
pub(crate) use standard_errors::standard_errors;
pub(crate) use subsets::{best_subsets, caps};
pub(crate) use tuning::{FORWARD_STEPS, NARROW_BEAM, with_best_ridge, with_ridge_if_needed};
pub(crate) use unscale::{model_at, models_of};
pub(crate) use validation::{Fold, FoldPath, all_but, on_folds, pooled};
