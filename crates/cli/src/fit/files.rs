//! Where `--model` and `--plot` write.

use std::fs;
use std::path::{Path, PathBuf};

use eht_io::{Error, Result, write_atomically};
use eht_model::SavedModel;

use super::flags::FitFlags;
use super::summary::Summary;

pub(super) struct Outputs<'a> {
    model: Option<&'a Path>,
    plot: Option<&'a Path>,
}

impl<'a> Outputs<'a> {
    /// Refuses, before any work, a file that cannot be written or would replace another.
    pub fn check(flags: &'a FitFlags) -> Result<Self> {
        let outputs = Self { model: flags.model.as_deref(), plot: flags.plot.as_deref() };
        if let Some(plot) =
            outputs.plot.filter(|it| !has_extension(it, "svg") && !has_extension(it, "pdf"))
        {
            return Err(Error::Input(format!(
                "--plot {} must end in .svg or .pdf",
                plot.display()
            )));
        }
        let mut taken = Vec::from_iter(real_path(&flags.data));
        for (flag, path) in [("--model", outputs.model), ("--plot", outputs.plot)] {
            let Some(path) = path else { continue };
            let fault = match real_path(path) {
                None => "is in a folder that does not exist",
                Some(real) if real.is_dir() => "is a folder",
                Some(real) if taken.contains(&real) => {
                    "would replace the data, or the other output"
                }
                Some(real) => {
                    taken.push(real);
                    continue;
                }
            };
            return Err(Error::Input(format!("{flag} {} {fault}", path.display())));
        }
        Ok(outputs)
    }

    pub fn write(&self, summary: &Summary<'_>) -> Result<()> {
        if let Some(path) = self.model {
            write(path, SavedModel::new(summary.fitted).json().into_bytes())?;
        }
        let Some(path) = self.plot else { return Ok(()) };
        let figure = summary.by_name();
        let bytes =
            if has_extension(path, "pdf") { figure.pdf() } else { Ok(figure.svg().into_bytes()) };
        write(path, bytes.map_err(|cause| Error::writing(path, cause))?)
    }
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|it| it.eq_ignore_ascii_case(extension))
}

/// The path with its links resolved, for a file that may not exist yet.
fn real_path(path: &Path) -> Option<PathBuf> {
    let beside = || {
        Some(std::path::absolute(path).ok()?.parent()?.canonicalize().ok()?.join(path.file_name()?))
    };
    path.canonicalize().ok().or_else(beside)
}

fn write(path: &Path, bytes: Vec<u8>) -> Result<()> {
    // A rename would replace a device or a link, where the user means what it leads to.
    if path.exists() && !path.is_file() {
        return fs::write(path, bytes).map_err(|cause| Error::writing(path, cause));
    }
    write_atomically(&real_path(path).unwrap_or_else(|| path.to_owned()), |file| {
        fs::write(file, bytes)
    })
}
