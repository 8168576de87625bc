//! The loss as the rivals need it, with a file for each kind of loss.

mod choice;
mod differences;
mod interface;
mod least_squares;
mod linear;
mod minimise;

pub use choice::model_of;
pub use interface::Model;
pub use least_squares::SquaresModel;
pub(crate) use minimise::{Piece, minimise};
