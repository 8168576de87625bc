//! **Internal.** What the `eht` program needs of this crate. It may change in any release.

pub use crate::atomic::{temporary_for, write_atomically};
pub use crate::built_in::{BuiltIn, ErrorSequence, MethodName};
pub use crate::comparison::{Comparison, Cost};
pub use crate::folder::{Folder, Lock};
pub use crate::identity::{Identity, identifier, labelled};
pub use crate::plan::{Counts, Plan, Shard, ranges};
pub use crate::problem_file::ProblemFile;
pub use crate::provenance::{Machine, Program, Provenance};
pub use crate::results::{
    CaseResults, Criteria, MACHINE, RESULTS_FILE, Results, SolverResults, StudyResults, Table,
};
pub use crate::run::{Run, RunSettings, StoredRun, thread_count};
pub use crate::trace::Trace;
pub use crate::wording::plural;

pub mod paper {
    //! The paper's studies, and the verdicts on its claims.
    pub use crate::paper::*;
}

pub mod statistics {
    //! Summaries of trials.
    pub use crate::statistics::*;
}
