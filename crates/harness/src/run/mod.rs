//! Runs the trials of studies side by side, each on one thread.

mod export;
mod footprint;
mod instance;
mod optimum;
mod outcome;
mod own_measures;
mod quality;
mod recheck;
mod reference;
mod resumed;
mod set_up;
mod solver_run;
mod study_run;
mod timing;
mod trace;
mod trial;

pub use export::export_instances;
pub use quality::{prediction_error, relative_error};
pub use resumed::{complete, resume};
pub use study_run::{RunSettings, StudyRun, thread_count};
