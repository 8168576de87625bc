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
mod digest;
mod error;
mod folder;
mod identity;
pub mod paper;
mod plan;
mod problem_file;
mod provenance;
mod results;
mod run;
pub mod statistics;
mod store;
mod study;
mod trace;
mod wording;

pub use atomic::{temporary_for, write_atomically};
pub use built_in::{BuiltIn, ErrorSequence, MethodName};
pub use comparison::{Comparison, Cost};
pub use error::{Error, Result};
pub use folder::{Folder, Lock};
pub use identity::{Identity, identifier, labelled};
pub use plan::{Counts, Plan, Shard, ranges};
pub use problem_file::ProblemFile;
pub use provenance::{Machine, Program, Provenance};
pub use results::{CaseResults, Criteria, MACHINE, Results, SolverResults, StudyResults, Table};
pub use run::{MAX_THREADS, Run, RunSettings, StoredRun, thread_count};
pub use study::Study;
pub use trace::Trace;
pub use wording::plural;

/// What results are called in their folder.
pub const RESULTS_FILE: &str = "results.h5";

/// The newest version of the formats of results, pieces, studies and problems.
const FORMAT_VERSION: u32 = 1;
