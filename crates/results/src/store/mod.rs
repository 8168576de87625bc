//! Results as HDF5, in types that every common reader opens. The manual lists every dataset.

mod layout;
mod read;
mod traces;
mod write;

pub use layout::ROOT_NAMES;
pub use read::{read, refuse_newer_format};
pub use write::{write, write_to};
