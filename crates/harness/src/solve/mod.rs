//! One built-in solver on one problem, and what its user should know of the answer.

mod one_solve;
mod remarks;
mod separation;

pub use one_solve::OneSolve;
pub use remarks::SolveRemarks;
