//! The commands that run studies, and those that work on their results.

mod cluster;
mod flags;
mod run;
mod slurm;
mod stored;

pub use flags::RunFlags;
pub use run::{reproduce, run};
pub use stored::{export, merge, report};
