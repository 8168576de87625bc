//! Summaries of trials: means, paired bootstrap intervals, performance profiles and phase
//! transitions.

mod bootstrap;
mod profile;
mod summaries;
mod transition;

pub use bootstrap::{Bootstrap, Estimate, LEAST_TRIALS};
pub use profile::performance_ratios;
pub use summaries::{mean, median, quantiles, standard_deviation};
pub use transition::{HalfPoint, Tally, donoho_tanner, half_point};
