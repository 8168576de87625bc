//! **Internal.** What the `eht` program and the Python package need of this crate. It may change in any release.

pub use crate::folder::Folder;
pub use crate::one_solve::OneSolve;
pub use crate::plan::{Plan, Shard, ranges};
pub use crate::problem_file::{Field, Fields, InstanceFile, ProblemFile};
pub use crate::run::{
    RunSettings, StudyRun, export_instances, prediction_error, relative_error, thread_count,
};
pub use crate::solvers::{
    ANSWER_KEYS, BUILT_INS, BuiltIn, ErrorSequence, Parameters, judge_answer,
};
pub use crate::study::diagnostics_of_tables;
