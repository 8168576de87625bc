//! Studies of ℓ0 solvers: trials in parallel, an HDF5 store, profiles and verdicts.
//!
//! To run your own [`Method`](eht_core::Method) beside a study's solvers, use [`Study::read`],
//! [`Study::with_solver`] and [`Study::run`].
//!
//! **The rest is internal.** It serves the `eht` program, and may change in any release. The files
//! that it reads and writes are the stable interface.

mod atomic;
mod built_in;
mod comparison;
mod error;
mod identity;
pub mod paper;
mod problem_file;
mod provenance;
mod results;
mod run;
pub mod statistics;
mod store;
mod study;

pub use atomic::write_atomically;
pub use built_in::{BuiltIn, ErrorSequence, MethodName};
pub use comparison::{Comparison, Cost};
pub use error::{Error, Result};
pub use identity::{Identity, identifier, labelled};
pub use problem_file::ProblemFile;
pub use provenance::{Program, Provenance};
pub use results::{CaseResults, Criteria, Results, SolverResults, StudyResults, Table};
pub use run::{MAX_THREADS, MAX_TRIALS, Run, RunSettings, thread_count};
pub use study::Study;

/// What results are called in their folder.
pub const RESULTS_FILE: &str = "results.h5";

/// The newest version of the result, study and problem formats.
const FORMAT_VERSION: u32 = 1;
