//! What a long fit is doing: one line that changes in a terminal, and now and then a line in a log.

use std::io::{IsTerminal, stderr};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use eht_fit::Progress;
use eht_harness::Result;
use indicatif::ProgressBar;

use crate::output;

const TERMINAL_PERIOD: Duration = Duration::from_millis(400);
const LOG_PERIOD: Duration = Duration::from_secs(5);

pub(super) struct Status {
    latest: Mutex<Option<Progress>>,
    spinner: ProgressBar,
}

impl Status {
    pub fn update(&self, progress: Progress) {
        *self.latest.lock().unwrap_or_else(PoisonError::into_inner) = Some(progress);
    }

    pub fn note(&self, note: &str) {
        self.spinner.suspend(|| output::message(format_args!("note: {note}")));
    }

    fn line(&self) -> String {
        let latest = *self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(Progress { paths, finished_paths, max_size, supports, .. }) = latest else {
            return "reading and scaling the table".to_owned();
        };
        let folds = if paths > 1 {
            format!(", {finished_paths} of {paths} paths done")
        } else {
            String::new()
        };
        format!("searching sizes up to {max_size}: {supports} supports expanded{folds}")
    }
}

pub(super) fn showing<T>(work: impl FnOnce(&Status) -> Result<T>) -> Result<T> {
    let status = &Status { latest: Mutex::new(None), spinner: ProgressBar::new_spinner() };
    let (running, ended) = channel::<()>();
    let (started, is_terminal) =
        (Instant::now(), stderr().is_terminal() && !status.spinner.is_hidden());
    let show = move || {
        let period = if is_terminal { TERMINAL_PERIOD } else { LOG_PERIOD };
        while ended.recv_timeout(period) == Err(RecvTimeoutError::Timeout) {
            let line = format!("{} ({} s)", status.line(), started.elapsed().as_secs());
            if is_terminal {
                status.spinner.set_message(line);
                status.spinner.tick();
            } else {
                output::message(line);
            }
        }
        status.spinner.finish_and_clear();
    };
    std::thread::scope(|scope| {
        // The fit can do without its progress.
        let _ = std::thread::Builder::new().spawn_scoped(scope, show);
        let _running = running;
        work(status)
    })
}
