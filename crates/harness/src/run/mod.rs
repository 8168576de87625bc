//! Runs the trials of studies side by side, each on one thread.

mod export;
mod footprint;
mod instance;
mod optimum;
mod outcome;
mod quality;
mod recheck;
mod reference;
mod resumed;
mod study_run;
mod trace;
mod trial;

pub use export::export_instances;
pub use quality::{prediction_error, relative_error};
pub use resumed::{complete, resume};
pub use study_run::{RunSettings, StudyRun, thread_count};
