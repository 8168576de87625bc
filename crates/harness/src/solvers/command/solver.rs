//! A command as a [`Solver`].

use eht_problems::{Answer, Failure, Solver, Task};
use tempfile::TempDir;

use super::files::{read_answer, write_problem};
use super::process::{Command, PROBLEM_FILE, exclusively};
use super::watcher::Watcher;
use crate::error::Error;

impl Solver for Command {
    /// Each run has a folder and a copy of the problem to itself, so that it cannot spoil another.
    fn solve(&self, task: Task<'_>) -> Result<Answer, Failure> {
        let unwritable = |path: &_, cause: &dyn std::fmt::Display| {
            Failure::Environment(Error::writing(path, cause).to_string())
        };
        let tolerance = task.tolerance()?;
        let folder =
            TempDir::with_prefix("eht-").map_err(|it| unwritable(&std::env::temp_dir(), &it))?;
        let mut watcher = exclusively(|| Watcher::start(folder.path()))
            .map_err(|cause| Failure::Environment(format!("cannot start /bin/sh: {cause}")))?;
        let path = folder.path().join(PROBLEM_FILE);
        write_problem(&path, &task, tolerance).map_err(|it| unwritable(&path, &it))?;

        let (file, wall_seconds) = self.run(&mut watcher, task.options)?;
        let answer = exclusively(|| read_answer(&file, task.problem.dim()));
        drop(watcher);
        let (x, mut effort) = answer.map_err(|it| Failure::Failed(format!("its answer: {it}")))?;
        effort.wall_seconds = Some(wall_seconds);
        task.answer(x, effort)
    }
}
