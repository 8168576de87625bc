//! **Internal.** What the `eht` program needs of this crate. It may change in any release.

pub use crate::folder::Folder;
pub use crate::one_solve::OneSolve;
pub use crate::plan::{Plan, Shard, ranges};
pub use crate::problem_file::{InstanceFile, ProblemFile};
pub use crate::run::{
    RunSettings, StudyRun, export_instances, prediction_error, relative_error, thread_count,
};
pub use crate::solvers::{BUILT_INS, BuiltIn, ErrorSequence, Parameters};
pub use crate::study::remarks_on_tables;
