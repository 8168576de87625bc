//! What a fit, a prediction or a solve tells its user: text, JSON, a figure, notes and warnings.
//! The program and the Python package say the same, and each spells the settings in its own way.
//!
//! **Internal.** This crate serves those two, and its items may change in any release.

mod fit;
mod predictions;
mod solve;

pub use fit::FitSummary;
pub use predictions::diagnostics_of_predictions;
pub use solve::SolveSummary;
