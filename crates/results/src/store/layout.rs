//! The names and numbers that fix the layout of a results file.

use crate::results::{FAILED, OPTIMAL, PANICKED, SAT_OUT, STATIONARY};

/// The newest version of the results file.
pub(super) const FORMAT_VERSION: u32 = 1;

/// A status is stored as its place in this list, so new names go at the end.
pub(super) const STATUS_NAMES: [&str; 11] = [
    STATIONARY,
    "iteration_limit",
    "stopped",
    "diverged",
    "energy_rose",
    "time_limit",
    "stalled",
    PANICKED,
    FAILED,
    OPTIMAL,
    SAT_OUT,
];

/// What stands at the root beside the studies.
pub const ROOT_NAMES: [&str; 3] = ["format_version", "status_names", "provenance"];

/// The attribute that keeps a group's place among its siblings, which HDF5 lists by name.
pub(super) const POSITION: &str = "position";

/// The attribute that repeats a group's label, its family, and its grid's keys and values, a line
/// each. Their own attributes lie where HDF5 keeps no checksum, and damage there can crash it.
pub(super) const IDENTITY: &str = "identity";

/// The group of the provenance that lists the machines after the first.
pub(super) const OTHER_MACHINES: &str = "other_machines";

/// The groups of the provenance that hold each study's origins, by the identifiers of their labels.
pub(super) const METHODS: &str = "methods";
pub(super) const GENERATORS: &str = "generators";
/// Datasets that follow from the others. They are stored for Octave, which sees no attributes and
/// so not the tolerances, and for anyone who would rather not repeat the rule.
pub(super) const SOLVED: &str = "solved";
pub(super) const RECOVERED: &str = "recovered";

/// The one dataset of a solver that is text.
pub(super) const MESSAGE: &str = "message";
