//! From a frame's typed columns to numbers, by the same rules for every format.
//!
//! [`learn`] finds a frame's columns, levels and means, and gives the table to fit. [`apply`] encodes
//! new rows by what a model has kept of those. A fold or a study's split has the [`Imputer`] learn the
//! means again from its own training rows.

mod apply;
mod categories;
mod choice;
mod dates;
mod events;
mod ids;
mod inputs;
mod kept_rows;
mod labels;
mod learn;
mod levels;
mod matrix;
mod outcomes;
mod shapes;
mod summaries;
mod suspects;
mod target;

pub(crate) use apply::{apply, apply_to_frame};
pub(crate) use categories::MOST_TEXTS;
pub(crate) use ids::is_index;
pub(crate) use learn::learn;
