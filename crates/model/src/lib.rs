//! Named columns in, and a model that predicts out.
//!
//! [`FittedTable::new`] fits a [`Table`](eht_tables::Table), which may come from a file or from
//! memory. Its [`SavedModel`] is all that a prediction needs, and is what the model file holds.
//!
//! **Internal.** This crate serves the `eht` program, and its items may change in any release.

mod assessment;
mod constraints;
mod file;
mod fitted;
mod groups;
mod predict;
mod saved;
mod settings;
pub mod summary;

pub use assessment::Assessment;
pub use file::{Class, ClassType, Entry, Numbers};
pub use fitted::FittedTable;
pub use groups::Group;
pub use predict::{PredictSettings, Prediction, Predictions, Predictor};
pub use saved::SavedModel;
pub use settings::{Bound, Settings};
