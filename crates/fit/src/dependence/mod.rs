//! Rows that are not independent: how they are noticed, and how a fit allows for them.
//!
//! The plain path comes first. If its residuals are alike in some [`Arrangement`](crate::problem::Arrangement)
//! of the rows, the path is found again, with folds and criteria that suit that arrangement.

mod allowance;
mod decorrelation;
mod pilot;
mod restore;
mod sorting;
mod subjects;
mod suspects;
mod trends;

pub(crate) use allowance::{noticed, stated};
pub(crate) use pilot::pilot_path;
