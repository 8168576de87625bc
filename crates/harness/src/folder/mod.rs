//! A run's folder. Finished runs go into `pieces/` as they come, and `results.h5` is made from
//! those.

mod earlier;
mod format1;
mod frame;
mod journal;
mod merge;
mod open;
mod piece;
mod plan_file;
mod resuming;

pub(crate) use earlier::move_aside_runs_of;
pub use earlier::start_afresh;
pub use merge::merge;
pub use open::{Folder, Notify};
pub(crate) use resuming::read_entries;
pub use resuming::starting_point;
