//! Figures, tables and an HTML page, from stored results or a fitted path.
//!
//! **Internal.** This crate serves the `eht` program, and its items may change in any release.

pub mod canvas;
pub mod chart;
mod export;
mod files;
pub mod fitted;
pub mod format;
mod heat_map;
pub mod known;
pub mod latex;
mod legend;
mod machines;
mod manifest;
pub mod names;
pub mod number;
pub mod page;
mod pictures;
pub mod plotted;
mod report;
pub mod section;
mod sheet;
mod study;
pub mod style;
pub mod terminal;
mod text;
pub mod trajectory;

pub use export::{export, tidy_table};
pub use files::write;
pub use report::Report;
pub use sheet::{Cell, write_csv};
pub use study::{ChosenStudy, of_studies, on_request, optimum, print, sections_of};
