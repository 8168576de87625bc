//! A run's state, as a method sees it.

mod change;
mod counts;
mod evaluations;
mod screened;
mod state;
mod stopping;

pub use screened::ScreenedGradients;
pub use state::Context;
