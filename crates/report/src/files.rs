//! A report's files in their folder.

use std::fs::{self, File};
use std::path::Path;

use eht_io::{Error, Lock, Result, temporary_for, write_atomically};
use rayon::prelude::*;

use crate::report::Report;
use crate::section::Figure;
use crate::{latex, page, sheet, study};

/// The figures and tables that were last written. Only these are ever removed.
const LIST: &str = ".report_files";
/// Each thread holds a PDF in the making, so their number bounds the memory.
const MOST_THREADS: usize = 4;
const SUBFOLDERS: [&str; 2] = ["figures", "tables"];

impl Report<'_> {
    /// Writes `report.html`, `figures/`, `tables/` and `tables.tex` into `folder`, and removes the
    /// figures and tables that only an earlier report had.
    pub fn write(&self, folder: &Path) -> Result<()> {
        for path in SUBFOLDERS.map(|name| folder.join(name)) {
            fs::create_dir_all(&path).map_err(|cause| Error::writing(&path, cause))?;
        }
        let figures: Vec<&Figure> = self.sections.iter().flat_map(|it| &it.figures).collect();
        let studies = self.results.studies.iter().map(|study| study.id.name.as_str());
        let names = figures.iter().flat_map(|figure| figure_files(figure));
        let _lock = Lock::wait_for(&folder.join(LIST))?;
        replace_list(
            folder,
            &names.chain(studies.clone().flat_map(table_files)).collect::<Vec<_>>(),
        )?;

        // Rayon's own pool would panic if no thread could be started.
        let write_all = || figures.par_iter().try_for_each(|figure| write_figure(folder, figure));
        let threads = std::thread::available_parallelism().map_or(1, usize::from).min(MOST_THREADS);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        pool.map_err(|it| Error::Failed(format!("cannot start threads: {it}")))?
            .install(write_all)?;
        let write_text = |name: &str, text: String| {
            write_atomically(&folder.join(name), |file| fs::write(file, text))
        };
        for study in &self.results.studies {
            let [short, long] = table_files(&study.id.name);
            write_text(&short, latex::tabular(&study::table_for_print(study)))?;
            write_text(&long, latex::longtable(&study::table_of_cases(study)))?;
        }
        write_text("tables.tex", latex::document(studies))?;
        write_text("report.html", page::render(self))
    }
}

fn figure_files(figure: &Figure) -> [String; 3] {
    ["svg", "csv", "pdf"].map(|extension| format!("figures/{}.{extension}", figure.name))
}

fn table_files(study: &str) -> [String; 2] {
    ["", "_cases"].map(|suffix| format!("tables/{study}{suffix}.tex"))
}

fn replace_list(folder: &Path, names: &[String]) -> Result<()> {
    let list = folder.join(LIST);
    let earlier = fs::read_to_string(&list).unwrap_or_default();
    for name in earlier.lines().filter(|name| is_ours(name) && !names.iter().any(|it| it == name)) {
        let path = folder.join(name);
        // Either may be gone already.
        let _ = [temporary_for(&path), path].map(fs::remove_file);
    }
    // In place, since the file is also the lock.
    fs::write(&list, names.join("\n")).map_err(|cause| Error::writing(&list, cause))
}

/// A folder may come from a stranger, whose list must not reach other files.
fn is_ours(name: &str) -> bool {
    let Some((subfolder, file)) = name.split_once('/') else { return false };
    let is_plain = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '.');
    SUBFOLDERS.contains(&subfolder) && file.chars().all(is_plain)
}

fn write_figure(folder: &Path, figure: &Figure) -> Result<()> {
    let [svg, csv, pdf] = figure_files(figure).map(|name| folder.join(name));
    let drawing = &figure.drawing;
    write_atomically(&svg, |file| fs::write(file, &drawing.svg))?;
    write_atomically(&csv, |file| sheet::write_csv(File::create(file)?, drawing.data.clone()))?;
    write_atomically(&pdf, |file| fs::write(file, drawing.pdf().map_err(std::io::Error::other)?))
}
