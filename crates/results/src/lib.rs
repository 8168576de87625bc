//! What a study leaves: its results in memory and in HDF5, and the statistics that compare solvers.
//!
//! **Internal.** This crate serves the others, and its items may change in any release.

mod choices;
mod comparison;
mod identity;
mod provenance;
mod results;
pub mod statistics;
mod store;
mod trace;

pub use choices::{Average, Plot, ReportChoices};
pub use comparison::{Comparison, Cost};
pub use identity::{Identity, identifier, labelled, make_distinct};
pub use provenance::{Machine, Origin, Program, Provenance};
pub use results::*;
pub use store::{ROOT_NAMES, read, refuse_newer_format, write, write_to};
pub use trace::{TRACE, Trace, without_padding};
