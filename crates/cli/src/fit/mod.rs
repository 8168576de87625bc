//! `eht fit` and `eht predict`.

mod command;
mod files;
mod flags;
mod json;
mod predict;
mod reading;
mod summary;

pub use command::fit;
pub use flags::{FitFlags, PredictFlags};
pub use predict::predict;
