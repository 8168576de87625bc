//! A command that stays up, and takes one instance after another.
//!
//! It prints the line `ready` when it has started, and again after each answer. Each line on its
//! stdin says that its problem file holds a new problem.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use eht_problems::{Answer, Failure, Form, Solver, Task};
use wait_timeout::ChildExt;

use super::answer::judge;
use super::process::{Command, exited, wait_for};
use super::workplace::Workplace;

const READY: &[u8] = b"ready";
/// What an instance may take beyond the study's limit, for reading and writing its files.
const FILE_SECONDS: f64 = 3.0;
/// A process that has closed its stdout gets this long to exit, so that its status can be told.
const EXIT_TIME: Duration = Duration::from_secs(1);

/// A command with its processes: at most one for each trial that runs at once.
pub(crate) struct PersistentCommand {
    command: Command,
    idle: Mutex<Vec<Worker>>,
    /// Why it never became ready. Every instance would wait as long again.
    silence: OnceLock<String>,
}

struct Worker {
    child: Child,
    /// A message for each line `ready`. It is closed when the process's stdout is.
    ready: Receiver<()>,
    place: Workplace,
}

impl PersistentCommand {
    pub fn new(command: Command) -> Self {
        Self { command, idle: Mutex::default(), silence: OnceLock::new() }
    }

    fn start_worker(&self, task: &Task<'_>) -> Result<Worker, Failure> {
        if let Some(cause) = self.silence.get() {
            return Err(Failure::Failed(cause.clone()));
        }
        let mut place = Workplace::new()?;
        let (mut child, started) =
            self.command.start(&mut place, Stdio::piped(), Stdio::piped())?;
        let lines = BufReader::new(child.stdout.take().expect("it is a pipe")).split(b'\n');
        let (sender, ready) = channel();
        let listen = move || {
            let signals = lines.map_while(Result::ok).filter(|line| line.trim_ascii() == READY);
            signals.map(drop).try_for_each(|()| sender.send(()))
        };
        let mut worker = Worker { child, ready, place };
        std::thread::Builder::new().spawn(listen).map_err(|it| self.command.cannot_run(it))?;
        let limit = self.command.startup_seconds;
        if worker.becomes_ready(started, limit, task)? {
            return Ok(worker);
        }
        let cause = || {
            format!(
                "it did not print the line `ready`, and flush it, within startup_seconds = {limit}"
            )
        };
        Err(Failure::Failed(self.silence.get_or_init(cause).clone()))
    }
}

impl Solver for PersistentCommand {
    fn objection(&self, form: Form) -> Option<String> {
        self.command.objection_to(&form)
    }
    /// A process that fails or runs out of time is ended, and the next instance gets a new one.
    fn solve(&self, task: Task<'_>) -> Result<Answer, Failure> {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let waiting = idle().pop();
        let mut worker = waiting.map_or_else(|| self.start_worker(&task), Ok)?;
        worker.place.pose(&task, self.command.matrix_form)?;
        let (started, limit) = (Instant::now(), task.options.max_seconds() + FILE_SECONDS);
        // If it has gone, waiting for it tells why.
        let _ = worker.child.stdin.as_ref().map(|mut pipe| pipe.write_all(b"solve\n"));
        if !worker.becomes_ready(started, limit, &task)? {
            return Err(Failure::OutOfTime(format!("killed after {limit} s")));
        }
        let (seconds, file) = (started.elapsed().as_secs_f64(), worker.place.answer());
        if !file.exists() {
            return Err(Failure::Failed(
                "it printed `ready`, but had written no answer".to_owned(),
            ));
        }
        let answer = judge(&file, task, seconds);
        idle().push(worker);
        answer
    }
}

impl Worker {
    /// Whether it says `ready` within the limit. It is an error if it ends instead.
    fn becomes_ready(
        &mut self,
        started: Instant,
        limit: f64,
        task: &Task<'_>,
    ) -> Result<bool, Failure> {
        let heard = wait_for(started, limit, task.options.control(), |period| {
            Some(self.ready.recv_timeout(period)).filter(|it| *it != Err(RecvTimeoutError::Timeout))
        });
        let Some(Err(_)) = heard else { return Ok(heard.is_some()) };
        Err(match self.child.wait_timeout(EXIT_TIME) {
            Ok(Some(status)) if !status.success() => exited(status, &self.place),
            _ => exited("it ended without printing `ready`", &self.place),
        })
    }
}

impl Drop for Worker {
    /// The workplace then ends whatever the process has started.
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
