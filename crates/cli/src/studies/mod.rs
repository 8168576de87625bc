//! The commands that run studies, and those that work on their results.

mod cluster;
mod flags;
mod instances;
mod join;
mod report_flags;
mod run;
mod shipped;
mod slurm;
mod stored;

pub use flags::{InstanceFlags, RunFlags};
pub use instances::instances;
pub use join::join;
pub use report_flags::ReportFlags;
pub use run::{program, reproduce, run};
pub use shipped::{read as read_study, show};
pub use stored::{export, merge, read_results, report};
