//! Figures, tables and an HTML page, from stored results alone.
//!
//! **Internal.** This crate serves the `eht` program, and its items may change in any release.

mod canvas;
mod chart;
mod export;
mod heat_map;
mod latex;
mod number;
mod page;
mod paper;
mod section;
mod sheet;
mod study;
mod style;
mod terminal;
mod trajectory;

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use eht_harness::{Error, Result, Results, write_atomically};
use maud::Markup;
use rayon::prelude::*;

pub use export::export;
use section::{Figure, Section};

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
        if eht_harness::paper::is_reproduction(results) {
            paper::report(results)
        } else {
            Ok(study::report(results))
        }
    }

    /// Writes `report.html`, `figures/`, `tables/` and `tables.tex` into `folder`.
    pub fn write(&self, folder: &Path) -> Result<()> {
        let [figures, tables] = [subfolder(folder, "figures")?, subfolder(folder, "tables")?];
        let all: Vec<&Figure> = self.sections.iter().flat_map(|section| &section.figures).collect();
        all.into_par_iter().try_for_each(|figure| write_figure(&figures, figure))?;
        for study in &self.results.studies {
            let path = tables.join(format!("{}.tex", study.id.name));
            write_atomically(&path, |file| {
                fs::write(file, latex::tabulars(&study::tables_by_case(study)))
            })?;
        }
        let names = self.results.studies.iter().map(|study| study.id.name.as_str());
        write_atomically(&folder.join("tables.tex"), |file| {
            fs::write(file, latex::document(names))
        })?;
        write_atomically(&folder.join("report.html"), |file| fs::write(file, page::render(self)))
    }

    /// The main findings, as plain text.
    pub fn digest(&self) -> &str {
        &self.digest
    }
}

fn subfolder(folder: &Path, name: &str) -> Result<PathBuf> {
    let path = folder.join(name);
    fs::create_dir_all(&path)
        .map_err(|cause| Error::Failed(format!("cannot create {}: {cause}", path.display())))?;
    Ok(path)
}

fn write_figure(folder: &Path, Figure { name, drawing, .. }: &Figure) -> Result<()> {
    let path = |extension| folder.join(name).with_extension(extension);
    write_atomically(&path("svg"), |file| fs::write(file, &drawing.svg))?;
    write_atomically(&path("csv"), |file| {
        sheet::write_csv(File::create(file)?, drawing.data.iter().cloned())
    })?;
    write_atomically(&path("pdf"), |file| {
        fs::write(file, drawing.pdf().map_err(std::io::Error::other)?)
    })
}
