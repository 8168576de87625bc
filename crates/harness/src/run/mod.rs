//! Runs the trials of studies side by side, each on one thread.

mod footprint;
mod instance;
mod outcome;
mod quality;
mod resumed;
mod study_run;
mod trace;
mod trial;

pub use study_run::{RunSettings, StudyRun, thread_count};
