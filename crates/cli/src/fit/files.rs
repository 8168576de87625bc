//! Where `--model` and `--plot` write.

use std::fs::{File, Metadata};
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use eht_io::{Error, Result, bail, ensure, real_path, save};
use eht_model::{FittedTable, SavedModel, summary};
use eht_report::canvas::Drawing;

use super::flags::FitFlags;

/// Refuses, before any work, a file that cannot be written or would replace another. The table is the first
/// of the inputs.
pub(super) fn check(inputs: &[&Path], model: Option<&Path>, plot: Option<&Path>) -> Result<()> {
    if let Some(plot) = plot {
        let is_figure = has_extension(plot, "svg") || has_extension(plot, "pdf");
        ensure!(is_figure, "--plot {} must end in .svg or .pdf", plot.display());
    }
    let mut taken = Vec::from_iter(inputs.iter().flat_map(|path| real_path(path)));
    for (flag, path) in [("--model", model), ("--plot", plot)] {
        let Some(path) = path else { continue };
        let output = format!("{flag} {}", path.display());
        let Ok(real) = real_path(path) else {
            bail!("{output} is in a folder that does not exist")
        };
        ensure!(!real.is_dir(), "{output} is a folder");
        let is_taken = taken.contains(&real) || is_standard_input(&real, inputs[0]);
        ensure!(!is_taken, "{output} would replace the data, or the other output");
        taken.push(real);
    }
    Ok(())
}

pub(super) fn write(flags: &FitFlags, fitted: &FittedTable) -> Result<()> {
    if let Some(path) = &flags.model {
        save(path, SavedModel::new(fitted).json().as_bytes())?;
    }
    let Some(path) = &flags.plot else { return Ok(()) };
    save_figure(path, eht_report::fitted::figure(&summary::by_name(fitted)))
}

pub(super) fn save_figure(path: &Path, figure: Drawing) -> Result<()> {
    let bytes = if has_extension(path, "pdf") { figure.pdf() } else { Ok(figure.svg.into()) };
    save(path, &bytes.map_err(|cause| Error::writing(path, cause))?)
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|it| it.eq_ignore_ascii_case(extension))
}

/// Whether the data comes from standard input, and that is this file.
fn is_standard_input(file: &Path, data: &Path) -> bool {
    let identity =
        |metadata: Metadata| metadata.is_file().then(|| (metadata.dev(), metadata.ino()));
    let input =
        std::io::stdin().as_fd().try_clone_to_owned().and_then(|it| File::from(it).metadata());
    let input = input.ok().and_then(identity).filter(|_| data == Path::new("-"));
    input.is_some() && input == file.metadata().ok().and_then(identity)
}
