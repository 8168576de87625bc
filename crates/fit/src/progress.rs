//! How far a fit has come.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use eht_core::Control;

use crate::error::{Error, Result};

/// Counts the work of all paths, and tells the control. Each count fails once the fit is cancelled.
pub(crate) struct ProgressCounter<'a> {
    control: &'a Control,
    paths: usize,
    max_size: usize,
    finished_paths: AtomicUsize,
    supports: AtomicUsize,
}

impl<'a> ProgressCounter<'a> {
    pub fn new(control: &'a Control, paths: usize, max_size: usize) -> Self {
        Self { control, paths, max_size, finished_paths: 0.into(), supports: 0.into() }
    }

    pub fn count_support(&self) -> Result<()> {
        self.supports.fetch_add(1, Relaxed);
        self.report()
    }

    pub fn count_path(&self) -> Result<()> {
        self.finished_paths.fetch_add(1, Relaxed);
        self.report()
    }

    fn report(&self) -> Result<()> {
        let Self { paths, max_size, .. } = *self;
        let (finished, supports) = (self.finished_paths.load(Relaxed), self.supports.load(Relaxed));
        let done =
            if paths > 1 { format!(", {finished} of {paths} paths done") } else { String::new() };
        let task =
            format_args!("searching sizes up to {max_size}: {supports} supports expanded{done}");
        self.control.report(&task, finished, paths);
        if self.control.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }
}
