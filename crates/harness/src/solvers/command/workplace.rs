//! The folder in which one process of a command gets its problems and leaves its answers.

use std::path::PathBuf;

use eht_io::Error;
use eht_io::hdf::{self, write_attribute};
use eht_problems::{Failure, Task};
use tempfile::TempDir;

use super::watcher::Watcher;
use crate::hdf_turn::exclusively;
use crate::problem_file::{MatrixForm, write_problem};

/// Each process has one to itself, so that it cannot spoil another's. Dropping it ends the process.
pub(super) struct Workplace {
    pub watcher: Watcher,
    folder: TempDir,
}

fn unwritable(path: &std::path::Path, cause: impl std::fmt::Display) -> Failure {
    Failure::Environment(Error::writing(path, cause).to_string())
}

impl Workplace {
    pub fn new() -> Result<Self, Failure> {
        let folder =
            TempDir::with_prefix("eht-").map_err(|it| unwritable(&std::env::temp_dir(), it))?;
        let watcher = exclusively(|| Watcher::start(folder.path()))
            .map_err(|cause| Failure::Environment(format!("cannot start /bin/sh: {cause}")))?;
        Ok(Self { watcher, folder })
    }

    pub fn problem(&self) -> PathBuf {
        self.watcher.folder().join("problem.h5")
    }

    pub fn answer(&self) -> PathBuf {
        self.watcher.folder().join("answer")
    }

    pub fn stdout(&self) -> PathBuf {
        self.folder.path().join("stdout")
    }

    pub fn stderr(&self) -> PathBuf {
        self.folder.path().join("stderr")
    }

    /// Writes the problem, with neither the true x nor any held-out rows, and clears the last answer.
    pub fn pose(&self, task: &Task<'_>, form: MatrixForm) -> Result<(), Failure> {
        let (tolerance, path) = (task.tolerance()?, self.problem());
        let fill = |file: &hdf5::File| {
            write_problem(file, task.data, task.problem, form)?;
            write_attribute(file, "tolerance", tolerance)?;
            write_attribute(file, "max_iterations", task.options.max_iterations() as i64)?;
            write_attribute(file, "max_seconds", task.options.max_seconds())?;
            write_attribute(file, "wants_path", u8::from(task.wants_path()))
        };
        // Neither is there at first. A new file is free of any lock that the command still holds.
        let _ = [&path, &self.answer()].map(std::fs::remove_file);
        exclusively(|| hdf::write(&path, fill)).map_err(|it| unwritable(&path, it))
    }
}
