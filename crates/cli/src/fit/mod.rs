//! `eht fit` and `eht predict`.

mod command;
mod files;
mod flags;
mod json;
mod named;
mod predict;
mod reading;
mod remarks;
mod summary;

pub use command::fit;
pub use flags::{FitFlags, PredictFlags};
pub use predict::predict;
