//! How far a fit has come.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use eht_core::Control;

use crate::error::Result;

/// The work done so far. How many supports a search will expand is not known beforehand.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The paths to fit: one for all rows, and one for each fold.
    pub paths: usize,
    /// Those that are done.
    pub finished_paths: usize,
    /// The size that they go up to. If it is raised, they start again.
    pub max_size: usize,
    /// The supports that the search has looked at, in all paths.
    pub supports: usize,
}

pub(crate) type Observer<'a> = &'a (dyn Fn(Progress) + Sync);

/// Counts the work of all paths, and tells both the control and the observer of `run_observed`.
pub(crate) struct ProgressCounter<'a> {
    control: &'a Control,
    observer: Observer<'a>,
    paths: usize,
    max_size: usize,
    pub finished_paths: AtomicUsize,
    pub supports: AtomicUsize,
}

impl<'a> ProgressCounter<'a> {
    pub fn new(
        control: &'a Control,
        observer: Observer<'a>,
        paths: usize,
        max_size: usize,
    ) -> Self {
        Self { control, observer, paths, max_size, finished_paths: 0.into(), supports: 0.into() }
    }

    /// Adds one to a count of its own. It fails once the fit is cancelled.
    pub fn add(&self, count: &AtomicUsize) -> Result<()> {
        count.fetch_add(1, Relaxed);
        let Self { paths, max_size, .. } = *self;
        let (finished_paths, supports) =
            (self.finished_paths.load(Relaxed), self.supports.load(Relaxed));
        (self.observer)(Progress { paths, finished_paths, max_size, supports });
        let done = if paths > 1 {
            format!(", {finished_paths} of {paths} paths done")
        } else {
            String::new()
        };
        let task =
            format_args!("searching sizes up to {max_size}: {supports} supports expanded{done}");
        self.control.report(&task, finished_paths, paths);
        if self.control.is_cancelled() { Err(eht_core::Error::Cancelled.into()) } else { Ok(()) }
    }
}
