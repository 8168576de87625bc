//! Charts of solvers, drawn by kuva in one house style.

mod axis;
mod frame;
mod layout;
mod scale;
mod staircase;

pub use axis::Axis;
pub use frame::{Banded, Chart, Series};
pub(crate) use frame::{row, sheet};
pub use staircase::staircase;
