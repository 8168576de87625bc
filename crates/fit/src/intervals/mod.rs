//! Confidence intervals that hold after the selection.
//!
//! A selected column's estimate is large by the very fact of its selection, so its interval is
//! [conditional](selected) on that. A kept column's estimate is biased if the selection has left out a
//! column that confounds it, so it is [fitted beside more columns](kept).

mod estimates;
mod kept;
mod path;
mod region;
mod selected;
mod truncated;

pub(crate) use path::{check_takes_intervals, with_intervals};
