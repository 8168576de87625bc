//! The work's latest report of its progress, for the calling thread to show.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use eht_core::Progress;

#[derive(Default)]
pub struct LatestProgress {
    /// The task, the count that is done, and the total.
    report: Mutex<(String, usize, usize)>,
    is_fresh: AtomicBool,
    done: AtomicUsize,
}

impl LatestProgress {
    /// Formatting every report would slow a small fit. So until `mark_stale` is called, only a
    /// report with a new count is kept.
    pub fn offer(&self, Progress { task, done, total, .. }: Progress<'_>) {
        if self.is_fresh.load(Relaxed) && self.done.load(Relaxed) == done {
            return;
        }
        // Threads do not wait for each other here, since the next report comes soon.
        if let Ok(mut report) = self.report.try_lock() {
            *report = (task.to_string(), done, total);
            self.done.store(done, Relaxed);
            self.is_fresh.store(true, Relaxed);
        }
    }

    pub fn mark_stale(&self) {
        self.is_fresh.store(false, Relaxed);
    }

    pub fn get(&self) -> (String, usize, usize) {
        self.report.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}
