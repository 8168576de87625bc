//! The paper of Wu, Wei and Bian (arXiv:2501.08719): its studies, its claims and its figures.
//!
//! **Internal.** This crate serves the `eht` program, and its items may change in any release.

mod claims;
mod report;
mod studies;

pub use report::report;
pub use studies::{AT_PAPER_SETTINGS, STUDIES, studies};
