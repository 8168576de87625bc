//! Figures, tables and an HTML page, from stored results or a fitted path.
//!
//! **Internal.** This crate serves the `eht` program, and its items may change in any release.

mod canvas;
mod chart;
mod export;
mod files;
mod fitted;
mod heat_map;
mod latex;
mod machines;
mod number;
mod page;
mod paper;
mod section;
mod sheet;
mod study;
mod style;
mod terminal;
mod trajectory;

use eht_harness::Result;
use eht_harness::internal::Results;
use maud::Markup;

pub use export::export;
pub use fitted::{FittedModel, FittedPath, Term, printable};
use section::Section;
pub use sheet::{Cell, write_csv};

/// The report on a reproduction of the paper, or on any other study.
pub struct Report<'a> {
    results: &'a Results,
    title: String,
    /// What stands under the title.
    source: Markup,
    claims: Option<Markup>,
    sections: Vec<Section>,
    digest: String,
}

impl<'a> Report<'a> {
    /// Judges the results and draws the figures.
    pub fn new(results: &'a Results) -> Result<Self> {
        if eht_harness::internal::paper::is_reproduction(results) {
            paper::report(results)
        } else {
            Ok(study::report(results))
        }
    }

    /// The main findings, as plain text.
    pub fn digest(&self) -> String {
        match machines::warning(self.results) {
            Some(warning) => format!("{}\n\n{warning}", self.digest),
            None => self.digest.clone(),
        }
    }
}
