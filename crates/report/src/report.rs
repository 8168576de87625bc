//! A whole report, ready to be written.

use eht_results::Results;
use maud::Markup;

use crate::section::{PrintedTable, Section};

/// The page, the figures and the tables about some results.
pub struct Report<'a> {
    /// What it is about.
    pub results: &'a Results,
    /// The page's heading.
    pub title: String,
    /// What stands under the title.
    pub source: Markup,
    /// A few lines before the first section.
    pub verdict: Option<Markup>,
    /// The parts of the page.
    pub sections: Vec<Section>,
    /// A last part, with the evidence on someone's claims.
    pub claims: Option<Markup>,
    /// The tables for LaTeX.
    pub tables: Vec<PrintedTable>,
    /// The main findings, as plain text.
    pub findings: String,
}

impl Report<'_> {
    /// What a terminal shows of it.
    pub fn text(&self) -> String {
        match crate::machines::warning(self.results) {
            Some(warning) => format!("{}\n\n{warning}", self.findings),
            None => self.findings.clone(),
        }
    }
}
