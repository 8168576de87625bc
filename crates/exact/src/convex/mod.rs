//! The smooth part of F on some columns, within a box: its minimiser, and a bound under its least
//! value that allows for rounding.

mod certificate;
mod model;
mod newton;

pub(crate) use certificate::MOST_WEIGHT;
pub(crate) use model::{LEAST_CURVATURE_OVER_SLOPE, Model, Terms};
pub(crate) use newton::{Fitted, minimise};
