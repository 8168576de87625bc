//! A run's folder. Finished runs go into `pieces/` as they come, and `results.h5` is made from
//! those.

mod earlier;
mod format1;
mod frame;
mod journal;
mod locking;
mod merge;
mod open;
mod piece;
mod plan_file;
mod resuming;

pub use open::{Folder, Notify};
