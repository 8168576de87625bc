//! What a run is to compute, with all that a merge needs in order to lay out its results.
//!
//! A *run* is one solver on one trial of a case. It is stored under the keys of its case and its
//! solver, so it is found again wherever the study now lists them, and never after they change.

mod change;
mod keys;
mod layout;
mod shard;
mod stored_runs;

pub(crate) use change::loss_of_runs_from;
pub use layout::Plan;
pub use shard::{Shard, ranges};

pub(crate) use layout::{CasePlan, MAX_TRIALS, SolverPlan, StudyPlan};
pub(crate) use stored_runs::{Counts, RemainingWork, Slot, StoredRuns};
