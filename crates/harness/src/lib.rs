//! Studies of ℓ0 solvers: trials in parallel, an HDF5 store, profiles and verdicts.
//!
//! **Internal.** This crate serves the `eht` program, and its items may change in any release.
//! The files that it reads and writes are the stable interface.

mod atomic;
mod error;
pub mod paper;
mod problem_file;
mod provenance;
mod results;
mod run;
pub mod statistics;
mod store;
mod study;

pub use atomic::write_atomically;
pub use error::{Error, Result};
pub use problem_file::ProblemFile;
pub use provenance::{Program, Provenance};
pub use results::{CaseResults, Results, SolverResults, StudyResults, Table};
pub use run::{MAX_THREADS, MAX_TRIALS, Run, thread_count};
pub use study::{ErrorSequence, MethodName, Solver, Study};

/// The newest version of the result, study and problem formats.
const FORMAT_VERSION: u32 = 1;
