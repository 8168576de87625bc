//! Starts a command, with no shell, and waits for it.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::process::{self, Child, Stdio};
use std::time::{Duration, Instant};

use sysinfo::{Pid, ProcessRefreshKind, RefreshKind, System};
use wait_timeout::ChildExt;

use super::{PROBLEM_FILE, exclusively};
use crate::error::{Error, Result};
use crate::study::Command;

/// A built-in method has one thread, and so do the usual numerical libraries under these.
const THREAD_VARIABLES: [&str; 4] =
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS"];
const QUOTED_BYTES: u64 = 300;

pub(super) enum Ending {
    Answered { file: PathBuf, wall_seconds: f64 },
    Killed,
}

/// Runs the command on the problem in `folder`, for at most `limit` seconds.
pub(super) fn run(command: &Command, folder: &Path, limit: f64) -> Result<Ending> {
    let folder = std::path::absolute(folder).map_err(Error::input)?;
    let [problem, answer, stdout, stderr] =
        [PROBLEM_FILE, "answer", "stdout", "stderr"].map(|name| folder.join(name));
    let fill = |argument: &String| {
        argument
            .replace("{problem}", &problem.to_string_lossy())
            .replace("{answer}", &answer.to_string_lossy())
    };
    let attempt = || {
        let mut process = process::Command::new(&command.program);
        process.args(command.arguments.iter().map(fill)).current_dir(&command.folder);
        process.envs(THREAD_VARIABLES.map(|name| (name, "1")));
        // Files, since a full pipe would block it.
        process.stdin(Stdio::null()).stdout(File::create(&stdout)?).stderr(File::create(&stderr)?);
        let (started, child) = exclusively(|| (Instant::now(), process.spawn()));
        std::io::Result::Ok((wait(child?, limit)?, started.elapsed().as_secs_f64()))
    };
    match attempt().map_err(|cause| {
        Error::Failed(format!("cannot run {}: {cause}", command.program.display()))
    })? {
        (None, _) => Ok(Ending::Killed),
        (Some(status), wall_seconds) if status.success() => Ok(Ending::Answered {
            file: if answer.exists() { answer } else { stdout },
            wall_seconds,
        }),
        (Some(status), _) => {
            let words = last_words(&stderr).ok().filter(|words| !words.is_empty());
            Err(Error::Failed(format!(
                "{status}; {}",
                words.as_deref().unwrap_or("nothing on stderr")
            )))
        }
    }
}

fn wait(mut child: Child, limit: f64) -> std::io::Result<Option<process::ExitStatus>> {
    // A longer wait would overflow the clock.
    if limit > 1e9 {
        return child.wait().map(Some);
    }
    let status = child.wait_timeout(Duration::from_secs_f64(limit))?;
    if status.is_none() {
        kill_with_descendants(child.id());
        child.kill()?;
        child.wait()?;
    }
    Ok(status)
}

/// A process group of its own would do this too, but would keep Ctrl-C from reaching it.
fn kill_with_descendants(root: u32) {
    let processes = RefreshKind::nothing().with_processes(ProcessRefreshKind::nothing());
    let Ok(system) = System::new_with_specifics(processes) else { return };
    let mut doomed = vec![Pid::from_u32(root)];
    while let Some(pid) = doomed.pop() {
        doomed.extend(
            system.processes().values().filter(|it| it.parent() == Some(pid)).map(|it| it.pid()),
        );
        system.process(pid).map(sysinfo::Process::kill);
    }
}

/// The last lines of a file, where a traceback gives its cause.
fn last_words(path: &Path) -> std::io::Result<String> {
    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
    let skipped =
        file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(QUOTED_BYTES)))?;
    file.take(QUOTED_BYTES).read_to_end(&mut bytes)?;
    let words = String::from_utf8_lossy(&bytes).split_whitespace().collect::<Vec<_>>().join(" ");
    Ok(if skipped > 0 { format!("…{words}") } else { words })
}
