//! What a fit or a prediction tells its user: text, JSON, a figure, notes and warnings. The command and
//! the Python package say the same, and each spells the settings in its own way.

mod dependence;
mod json;
mod named;
mod predictions;
mod remarks;
mod text;

pub use json::json;
pub use named::{by_name, calibration, terms};
pub use predictions::diagnostics_of_predictions;
pub use remarks::diagnostics;
pub use text::text;
