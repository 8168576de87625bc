//! A command that is started anew for each instance.

use std::fs::File;
use std::io;
use std::process::{Child, ExitStatus, Stdio};
use std::time::Instant;

use eht_problems::{Answer, Failure, Form, Solver, Task};
use wait_timeout::ChildExt;

use super::answer::judge;
use super::process::{Command, exited, wait_for};
use super::workplace::Workplace;

impl Solver for Command {
    fn solve(&self, task: Task<'_>) -> Result<Answer, Failure> {
        let mut place = Workplace::new()?;
        place.pose(&task, self.matrix_form)?;
        // Its output goes to a file, since a full pipe would block it.
        let stdout = File::create(place.stdout()).map_err(|it| self.cannot_run(it))?;
        let (child, started) = self.start(&mut place, Stdio::null(), stdout.into())?;
        let limit = task.options.max_seconds() + self.startup_seconds;
        let status = wait(child, started, limit, &task).map_err(|it| self.cannot_run(it))?;
        let seconds = started.elapsed().as_secs_f64();
        let status = status.ok_or_else(|| Failure::OutOfTime(format!("killed after {limit} s")))?;
        if !status.success() {
            return Err(exited(status, &place));
        }
        let file = if place.answer().exists() { place.answer() } else { place.stdout() };
        judge(&file, task, seconds)
    }

    fn objection(&self, form: Form) -> Option<String> {
        self.objection_to(&form)
    }
}

/// The child's exit status, or `None` if it was killed at the limit or on cancelling.
fn wait(
    mut child: Child,
    started: Instant,
    limit: f64,
    task: &Task<'_>,
) -> io::Result<Option<ExitStatus>> {
    let status =
        wait_for(started, limit, task.options.control(), |it| child.wait_timeout(it).transpose());
    if status.is_none() {
        child.kill()?;
        child.wait()?;
    }
    status.transpose()
}
