//! Where `--model` and `--plot` write.

use std::fs;
use std::path::{Path, PathBuf};

use eht_io::{Error, Result, bail, ensure, write_atomically};
use eht_model::SavedModel;
use eht_summary::FitSummary;

use super::flags::FitFlags;

/// Refuses, before any work, a file that cannot be written or would replace another.
pub(super) fn check(FitFlags { data, model, plot, .. }: &FitFlags) -> Result<()> {
    if let Some(plot) = plot {
        let is_figure = has_extension(plot, "svg") || has_extension(plot, "pdf");
        ensure!(is_figure, "--plot {} must end in .svg or .pdf", plot.display());
    }
    let mut taken = Vec::from_iter(real_path(data));
    for (flag, path) in [("--model", model), ("--plot", plot)] {
        let Some(path) = path else { continue };
        let output = format!("{flag} {}", path.display());
        let Some(real) = real_path(path) else {
            bail!("{output} is in a folder that does not exist")
        };
        ensure!(!real.is_dir(), "{output} is a folder");
        ensure!(!taken.contains(&real), "{output} would replace the data, or the other output");
        taken.push(real);
    }
    Ok(())
}

pub(super) fn write(flags: &FitFlags, summary: FitSummary<'_>) -> Result<()> {
    if let Some(path) = &flags.model {
        write_file(path, SavedModel::new(summary.fitted).json().into_bytes())?;
    }
    let Some(path) = &flags.plot else { return Ok(()) };
    let figure = summary.by_name();
    let bytes = if has_extension(path, "pdf") { figure.pdf() } else { Ok(figure.svg().into()) };
    write_file(path, bytes.map_err(|cause| Error::writing(path, cause))?)
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|it| it.eq_ignore_ascii_case(extension))
}

/// The path with its links resolved, for a file that may not exist yet.
fn real_path(path: &Path) -> Option<PathBuf> {
    let folder = || std::path::absolute(path).ok()?.parent()?.canonicalize().ok();
    path.canonicalize().ok().or_else(|| Some(folder()?.join(path.file_name()?)))
}

fn write_file(path: &Path, bytes: Vec<u8>) -> Result<()> {
    // A rename would replace a device or a link, where the user means what it leads to.
    if path.exists() && !path.is_file() {
        return fs::write(path, bytes).map_err(|cause| Error::writing(path, cause));
    }
    let real = real_path(path).unwrap_or_else(|| path.to_owned());
    write_atomically(&real, |file| fs::write(file, bytes))
}
