//! `eht fit` and `eht predict`.

mod command;
mod files;
mod flags;
mod predict;
mod reading;

pub use command::fit;
pub use flags::{FitFlags, PredictFlags, parameter_flags};
pub use predict::predict;
