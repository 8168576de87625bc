//! Starts a command, with no shell, and waits for it.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::process::{self, Child, ExitStatus, Stdio};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use eht_core::{Control, Options};
use eht_problems::Failure;
use wait_timeout::ChildExt;

use super::watcher::Watcher;

/// A built-in method has one thread, and so do the usual numerical libraries under these.
const THREAD_VARIABLES: [&str; 4] =
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS"];
const QUOTED_BYTES: u64 = 300;

/// How often a wait looks at whether the study is cancelled.
const CANCEL_PERIOD: Duration = Duration::from_millis(100);
pub(super) const PROBLEM_FILE: &str = "problem.h5";

/// A program that solves a problem file.
#[derive(Clone, Debug)]
pub(crate) struct Command {
    pub program: PathBuf,
    /// These may still hold `{problem}` and `{answer}`.
    pub arguments: Vec<String>,
    pub folder: PathBuf,
    /// What it may take beyond the study's limit, to start and to read its problem.
    pub startup_seconds: f64,
}

/// A child inherits the HDF5 files that any thread has open, and with them their locks. So
/// starting one and having such a file open never overlap.
pub(super) fn exclusively<T>(work: impl FnOnce() -> T) -> T {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    work()
}

impl Command {
    /// The program, and every file that an argument names. Their contents decide its answers.
    pub fn files(&self) -> Vec<PathBuf> {
        let after_equals = self.arguments.iter().filter_map(|word| Some(word.split_once('=')?.1));
        let named = self.arguments.iter().map(String::as_str).chain(after_equals);
        let files = named.map(|word| self.folder.join(word)).filter(|path| path.is_file());
        files.chain([self.program.clone()]).collect()
    }

    /// Runs on the problem in the watcher's folder, and returns the answer's file and the seconds
    /// taken.
    pub(super) fn run(
        &self,
        watcher: &mut Watcher,
        options: &Options,
    ) -> Result<(PathBuf, f64), Failure> {
        let cannot_run =
            |cause| Failure::Failed(format!("cannot run {}: {cause}", self.program.display()));
        let folder = watcher.folder();
        let [problem, answer, stdout, stderr] =
            [PROBLEM_FILE, "answer", "stdout", "stderr"].map(|name| folder.join(name));
        let [problem_path, answer_path] = [&problem, &answer].map(|path| path.to_string_lossy());
        let fill = |word: &String| {
            word.replace("{problem}", &problem_path).replace("{answer}", &answer_path)
        };
        let mut process = process::Command::new(&self.program);
        process.args(self.arguments.iter().map(fill)).current_dir(&self.folder);
        process.envs(THREAD_VARIABLES.map(|name| (name, "1"))).stdin(Stdio::null());
        // Its output goes to files, since a full pipe would block it.
        process.stdout(File::create(&stdout).map_err(cannot_run)?);
        process.stderr(File::create(&stderr).map_err(cannot_run)?);

        let limit = options.max_seconds() + self.startup_seconds;
        let (started, child) = exclusively(|| (Instant::now(), watcher.spawn(&mut process)));
        let status = child.and_then(|child| wait(child, limit, options.control()));
        let (status, seconds) = (status.map_err(cannot_run)?, started.elapsed().as_secs_f64());
        let status = status.ok_or_else(|| Failure::OutOfTime(format!("killed after {limit} s")))?;
        if !status.success() {
            let words = last_lines(&stderr).ok().filter(|words| !words.is_empty());
            let words = words.as_deref().unwrap_or("nothing on stderr");
            return Err(Failure::Failed(format!("{status}; {words}")));
        }
        Ok((if answer.exists() { answer } else { stdout }, seconds))
    }
}

/// The child's exit status, or `None` if it was killed at the limit or on cancelling.
fn wait(mut child: Child, limit: f64, control: &Control) -> io::Result<Option<ExitStatus>> {
    let started = Instant::now();
    while let left = limit - started.elapsed().as_secs_f64()
        && left > 0.0
        && !control.is_cancelled()
    {
        let period = Duration::from_secs_f64(left.min(CANCEL_PERIOD.as_secs_f64()));
        if let Some(status) = child.wait_timeout(period)? {
            return Ok(Some(status));
        }
    }
    child.kill()?;
    child.wait()?;
    Ok(None)
}

/// The last lines of a file, where a traceback gives its cause.
fn last_lines(path: &Path) -> io::Result<String> {
    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
    let skipped =
        file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(QUOTED_BYTES)))?;
    file.take(QUOTED_BYTES).read_to_end(&mut bytes)?;
    let words = String::from_utf8_lossy(&bytes).split_whitespace().collect::<Vec<_>>().join(" ");
    Ok(if skipped > 0 { format!("…{words}") } else { words })
}
