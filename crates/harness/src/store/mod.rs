//! Results as HDF5, in types that every common reader opens.

mod read;
pub(crate) mod text;
mod traces;
mod write;

pub(crate) use read::refuse_newer_format;
pub(crate) use text::{MAX_MESSAGE_BYTES, MAX_TEXT_BYTES};
pub(crate) use write::{write_attribute, write_number};

use crate::entry::{FAILED, PANICKED};

/// About how many numbers are compressed together.
const CHUNK_ENTRIES: usize = 1 << 16;

/// A status is stored as its place in this list, so new names go at the end.
const STATUS_NAMES: [&str; 9] = [
    "stationary",
    "iteration_limit",
    "stopped",
    "diverged",
    "energy_rose",
    "time_limit",
    "stalled",
    PANICKED,
    FAILED,
];

/// What stands at the root beside the studies.
pub(crate) const ROOT_NAMES: [&str; 3] = ["format_version", "status_names", "provenance"];

/// The attribute that keeps a group's place among its siblings, which HDF5 lists by name.
const POSITION: &str = "position";

/// The group of the provenance that lists the machines after the first.
const OTHER_MACHINES: &str = "other_machines";

/// A dataset that follows from the others. It is stored for Octave, which sees no attributes and
/// so not the tolerance, and for anyone who would rather not repeat the rule.
const SOLVED: &str = "solved";

/// The one dataset of a solver that is text.
const MESSAGE: &str = "message";
