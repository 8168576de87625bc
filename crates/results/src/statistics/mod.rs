//! Summaries of trials: means, paired bootstrap intervals and performance profiles.

mod bootstrap;
mod profile;
mod summaries;

pub use bootstrap::{Bootstrap, Estimate};
pub use profile::performance_ratios;
pub use summaries::{mean, median, quantiles, standard_deviation};
