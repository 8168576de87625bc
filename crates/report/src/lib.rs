//! Figures, tables and an HTML page, from stored results alone.
//!
//! **Internal.** This crate serves the `eht` program, and its items may change in any release.

mod canvas;
mod chart;
mod claim_text;
mod number;
mod page;
mod paper;
mod section;
mod style;
mod terminal;
mod trajectory;

use std::fs;
use std::path::Path;

use eht_harness::paper::{Claim, claims};
use eht_harness::{Error, Result, Results, write_atomically};

use section::Section;

/// The report on a reproduction of the paper.
pub struct Report<'a> {
    results: &'a Results,
    /// Headings and their paragraphs.
    summary: Vec<(&'static str, String)>,
    claims: Vec<Claim>,
    sections: Vec<Section>,
}

impl<'a> Report<'a> {
    /// Judges the claims and draws the figures.
    pub fn new(results: &'a Results) -> Result<Self> {
        let claims = claims(results)?;
        let summary = paper::summary(results, &claims)?;
        Ok(Self { results, summary, claims, sections: paper::sections(results)? })
    }

    /// Writes `report.html` and `figures/*.svg` into `folder`.
    pub fn write(&self, folder: &Path) -> Result<()> {
        let figures = folder.join("figures");
        fs::create_dir_all(&figures).map_err(|cause| {
            Error::Failed(format!("cannot create {}: {cause}", figures.display()))
        })?;
        for figure in self.sections.iter().flat_map(|section| &section.figures) {
            let path = figures.join(figure.name).with_extension("svg");
            write_atomically(&path, |file| fs::write(file, &figure.svg))?;
        }
        write_atomically(&folder.join("report.html"), |file| fs::write(file, page::render(self)))
    }

    /// The claims table and the summary, as plain text.
    pub fn claims_text(&self) -> String {
        terminal::render(self)
    }
}
