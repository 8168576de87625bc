//! Named columns in, and a model that predicts out.
//!
//! [`FittedTable::new`] fits a [`Table`](eht_tables::Table), which may come from a file or from
//! memory. Its [`SavedModel`] is all that a prediction needs, and is what the model file holds.
//!
//! **Internal.** This crate serves the `eht` program, and its items may change in any release.

mod assessment;
mod constraints;
mod fitted;
mod format1;
mod format2;
mod groups;
mod optional_keys;
mod predict;
mod saved;
mod settings;

pub use assessment::Assessment;
pub use fitted::FittedTable;
pub use format1::{Class, Entry, Numbers};
pub use groups::Group;
pub use optional_keys::ClassType;
pub use predict::{PredictSettings, Prediction, Predictions, Predictor};
pub use saved::SavedModel;
pub use settings::{Bound, Settings};
