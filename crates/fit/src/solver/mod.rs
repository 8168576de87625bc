//! The search as a solver of one problem, with starts that suit a matrix of more columns than rows.

mod beam;
mod candidates;
mod message_passing;
mod reweighted;
mod search;
mod starts;

pub use search::Search;
