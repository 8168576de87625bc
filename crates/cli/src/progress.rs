//! What a long fit or proof is doing: one line that changes in a terminal, and now and then a line in a log.

use std::io::{IsTerminal, stderr};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use eht_core::{Control, Progress};
use indicatif::ProgressBar;

use crate::output;

const TERMINAL_PERIOD: Duration = Duration::from_millis(400);
const LOG_PERIOD: Duration = Duration::from_secs(5);

/// Gives `work` a control to report to, and a way to print a note without spoiling the line. The
/// line says `first` until there is a report.
pub fn showing<T>(first: &str, work: impl FnOnce(Control, &dyn Fn(&str)) -> T) -> T {
    let (spinner, started) = (ProgressBar::new_spinner(), Instant::now());
    let latest = Arc::new(Mutex::new(first.to_owned()));
    let reported = Arc::clone(&latest);
    let control = Control::new().with_watcher(move |Progress { task, .. }| {
        // Threads do not wait for each other here, since the next report comes soon.
        if let Ok(mut line) = reported.try_lock() {
            *line = task.to_string();
        }
    });
    let (running, ended) = channel::<()>();
    let (spinner, is_terminal) = (&spinner, stderr().is_terminal() && !spinner.is_hidden());
    let show = move || {
        let period = if is_terminal { TERMINAL_PERIOD } else { LOG_PERIOD };
        while ended.recv_timeout(period) == Err(RecvTimeoutError::Timeout) {
            let task = latest.lock().unwrap_or_else(PoisonError::into_inner).clone();
            let line = format!("{task} ({} s)", started.elapsed().as_secs());
            if is_terminal {
                spinner.set_message(line);
                spinner.tick();
            } else {
                output::message(line);
            }
        }
        spinner.finish_and_clear();
    };
    std::thread::scope(|scope| {
        // If no thread can be started, the work goes on without its line.
        let _ = std::thread::Builder::new().spawn_scoped(scope, show);
        let _running = running;
        work(control, &|text| spinner.suspend(|| output::message(text)))
    })
}

/// Has the first Ctrl-C cancel the work, so that a proof can give what it has. A second ends the program.
pub fn cancel_on_interrupt(control: &Control) {
    const INTERRUPTED: i32 = 130;
    let control = control.without_watcher();
    // Without a handler, Ctrl-C ends the program as usual.
    let _ = ctrlc::set_handler(move || {
        if control.is_cancelled() {
            std::process::exit(INTERRUPTED);
        }
        control.cancel();
    });
}
