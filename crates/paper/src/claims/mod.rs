//! The paper's claims, judged on the results of its studies.

mod ensembles;
mod example1;
mod finding;

pub use ensembles::claims;
pub use example1::example1_iterates;
pub use finding::{Check, Claim, Finding, MARGIN, Part, Verdict};
