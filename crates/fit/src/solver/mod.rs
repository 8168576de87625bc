//! The search and branch and bound, as solvers of one problem.

mod as_fit;
mod beam;
mod candidates;
mod exact;
mod message_passing;
mod parameters;
mod search;
mod starts;

pub use exact::Exact;
pub use parameters::with_estimated_parameters;
pub use search::Search;
