//! The report on any study.

mod curves;
mod grids;
mod images;
mod measures;
pub mod optimum;
mod paired;
mod phase;
mod print;
mod profiles;
mod quality;
mod sections;
mod tables;
mod view;

pub(crate) use print::{table_for_print, table_of_cases};
pub use sections::of_studies;
