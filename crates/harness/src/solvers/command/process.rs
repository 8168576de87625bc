//! Starts a command, with no shell, and waits for it.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::process::{self, Child, Stdio};
use std::time::{Duration, Instant};

use eht_core::Control;
use eht_io::hdf_text::MAX_TEXT_BYTES;
use eht_problems::{Failure, Form, LossKind};
use eht_results::Origin;

use super::workplace::Workplace;
use crate::hdf_turn::exclusively;
use crate::problem_file::MatrixForm;

/// A built-in method has one thread, and so do the usual numerical libraries under these.
const THREAD_VARIABLES: [&str; 4] =
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS"];
const QUOTED_BYTES: u64 = 300;
const SCRIPT_EXTENSIONS: [&str; 5] = ["py", "r", "m", "jl", "sh"];

/// How often a wait looks at whether the study is cancelled.
const CANCEL_PERIOD: Duration = Duration::from_millis(100);

/// A program that solves a problem file.
#[derive(Clone, Debug)]
pub(crate) struct Command {
    pub program: PathBuf,
    /// These may still hold `{problem}` and `{answer}`.
    pub arguments: Vec<String>,
    pub folder: PathBuf,
    /// What it may take to start: beyond the study's limit, or if it stays up, until it is ready.
    pub startup_seconds: f64,
    /// The names of the losses that it takes, if not all.
    pub losses: Option<Vec<String>>,
    pub matrix_form: MatrixForm,
}

impl Command {
    pub(super) fn objection_to(&self, form: &Form) -> Option<String> {
        if matches!(form.loss, LossKind::Own(_)) {
            return Some("is a command, and no file can hold a loss of two functions".to_owned());
        }
        let (losses, name) = (self.losses.as_ref()?, form.loss.name());
        let is_taken = losses.iter().any(|it| it == name);
        (!is_taken).then(|| format!("takes the losses {losses:?}, and not {name}"))
    }
    /// The program, and every file that an argument names. Their contents decide its answers.
    pub fn files(&self) -> Vec<PathBuf> {
        let after_equals = self.arguments.iter().filter_map(|word| Some(word.split_once('=')?.1));
        let named = self.arguments.iter().map(String::as_str).chain(after_equals);
        let files = named.map(|word| self.folder.join(word)).filter(|path| path.is_file());
        files.chain([self.program.clone()]).collect()
    }

    /// Its words, and the text of the scripts among its files. Any other file may hold data or secrets.
    pub fn origin(&self) -> Origin {
        let name =
            |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let script = |path: PathBuf| {
            let extension = path.extension()?.to_str()?.to_lowercase();
            let is_small = path.metadata().ok()?.len() <= MAX_TEXT_BYTES as u64;
            (is_small && SCRIPT_EXTENSIONS.contains(&extension.as_str())).then_some(())?;
            Some(format!("# {}\n{}", name(&path), std::fs::read_to_string(&path).ok()?))
        };
        Origin {
            parameters: format!("{:?}", [&[name(&self.program)], &self.arguments[..]].concat()),
            source: Vec::from_iter(self.files().into_iter().filter_map(script)).join("\n"),
            ..Origin::default()
        }
    }

    /// Starts a process on a workplace's files, and returns it with the moment of its start.
    pub(super) fn start(
        &self,
        place: &mut Workplace,
        stdin: Stdio,
        stdout: Stdio,
    ) -> Result<(Child, Instant), Failure> {
        let [problem, answer] =
            [place.problem(), place.answer()].map(|it| it.to_string_lossy().into_owned());
        let fill = |word: &String| word.replace("{problem}", &problem).replace("{answer}", &answer);
        let mut process = process::Command::new(&self.program);
        process.args(self.arguments.iter().map(fill)).current_dir(&self.folder);
        process.envs(THREAD_VARIABLES.map(|name| (name, "1"))).stdin(stdin).stdout(stdout);
        process.stderr(File::create(place.stderr()).map_err(|it| self.cannot_run(it))?);
        let (started, child) = exclusively(|| (Instant::now(), place.watcher.spawn(&mut process)));
        Ok((child.map_err(|it| self.cannot_run(it))?, started))
    }

    pub(super) fn cannot_run(&self, cause: io::Error) -> Failure {
        Failure::Failed(format!("cannot run {}: {cause}", self.program.display()))
    }
}

/// The failure of a process that has ended in this way, with the end of its stderr.
pub(super) fn exited(how: impl Display, place: &Workplace) -> Failure {
    let words = last_lines(&place.stderr()).ok().filter(|words| !words.is_empty());
    Failure::Failed(format!("{how}; {}", words.as_deref().unwrap_or("nothing on stderr")))
}

/// What `poll` gives within `limit` seconds, unless the study is cancelled first. It is told how long
/// it may block.
pub(super) fn wait_for<T>(
    started: Instant,
    limit: f64,
    control: &Control,
    mut poll: impl FnMut(Duration) -> Option<T>,
) -> Option<T> {
    while let left = limit - started.elapsed().as_secs_f64()
        && left > 0.0
        && !control.is_cancelled()
    {
        if let Some(found) = poll(Duration::from_secs_f64(left.min(CANCEL_PERIOD.as_secs_f64()))) {
            return Some(found);
        }
    }
    None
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
