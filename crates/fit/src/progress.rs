//! How far a fit has come.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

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

pub(crate) struct Reporter<'a> {
    observer: &'a (dyn Fn(Progress) + Sync),
    paths: usize,
    max_size: usize,
    finished_paths: AtomicUsize,
    supports: AtomicUsize,
}

impl<'a> Reporter<'a> {
    pub fn new(observer: &'a (dyn Fn(Progress) + Sync), paths: usize, max_size: usize) -> Self {
        Self { observer, paths, max_size, finished_paths: 0.into(), supports: 0.into() }
    }

    pub fn expanded(&self) {
        self.count(&self.supports);
    }

    pub fn finished_path(&self) {
        self.count(&self.finished_paths);
    }

    fn count(&self, counter: &AtomicUsize) {
        counter.fetch_add(1, Relaxed);
        (self.observer)(Progress {
            paths: self.paths,
            finished_paths: self.finished_paths.load(Relaxed),
            max_size: self.max_size,
            supports: self.supports.load(Relaxed),
        });
    }
}
