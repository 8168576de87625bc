//! Branch and bound for a convex loss with prices on nonzeros, a limit on their number, or both.
//! Programs reach it through `Fit::with_proof` and the solver `Exact` of `eht-fit`.
//!
//! A [`Prover`] keeps the best point that it knows, its *incumbent*, and a lower bound that holds
//! at every moment. Two engines raise that bound. The `tree` bounds a set of models by the fit on
//! all of their columns. The `relaxation` uses curvature or a box, and reaches further.

mod compress;
mod convex;
mod curvature;
mod incumbents;
mod limits;
mod loss;
mod node;
mod problem;
mod prover;
mod relaxation;
mod schedule;
mod search;
#[cfg(test)]
mod tests;
mod tree;
mod worker;

pub use incumbents::{EXACT_SHARE, Point};
pub use problem::{Goal, Problem, Variable};
pub use prover::{Prover, takes};
