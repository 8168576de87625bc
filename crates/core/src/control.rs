//! One way to watch long work and to cancel it, be it a solve, a fit or a study.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

type Watcher = dyn Fn(Progress<'_>) + Send + Sync;

/// Watches long work, and cancels it. A control and its clones cancel together, from any thread.
///
/// Give it to [`Options::with_control`](crate::Options::with_control), or to the method of that
/// name on a fit or a study.
///
/// ```
/// use eht_core::{Control, Iht, Options, Status, solve};
/// # use eht_core::{FnLoss, Penalty, Problem};
/// # let loss = FnLoss::new(1, |x| 0.5 * (x[0] - 3.0).powi(2), |x, out| out[0] = x[0] - 3.0);
/// # let problem = Problem::new(&loss, Penalty::new(1, 0.5, 0.5)?)?.with_lipschitz(2.0)?;
///
/// let handle = Control::new();
/// let control = handle.clone().with_watcher(move |progress| {
///     println!("{}: {} of {}", progress.task, progress.done, progress.total);
///     if progress.done == 3 {
///         handle.cancel();
///     }
/// });
/// let solution = solve(&problem, &Iht::new(), &Options::new().with_control(control), None)?;
/// assert_eq!((solution.status(), solution.iterations()), (Status::Stopped, 3));
/// # Ok::<(), eht_core::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Control {
    is_cancelled: Arc<AtomicBool>,
    watcher: Option<Arc<Watcher>>,
}

/// How far some work has come.
#[derive(Clone, Copy)]
pub struct Progress<'a> {
    /// What is being done now, in words.
    pub task: &'a dyn fmt::Display,
    /// The finished iterations of a solve, paths of a fit, or trials of a study.
    pub done: usize,
    /// The most of those that there can be.
    pub total: usize,
}

impl Control {
    /// A control that has no watcher and is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Has `watcher` called often, from any thread that does the work. It should return quickly.
    #[must_use]
    pub fn with_watcher(self, watcher: impl Fn(Progress<'_>) + Send + Sync + 'static) -> Self {
        Self { watcher: Some(Arc::new(watcher)), ..self }
    }

    /// A clone that reports to no watcher, for the small parts of a larger work.
    #[must_use]
    pub fn without_watcher(&self) -> Self {
        Self { watcher: None, ..self.clone() }
    }

    /// Asks the work to end soon.
    pub fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether the work has been asked to end.
    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed)
    }

    /// Tells the watcher how far the work has come.
    pub fn report(&self, task: &dyn fmt::Display, done: usize, total: usize) {
        if let Some(watcher) = &self.watcher {
            watcher(Progress { task, done, total });
        }
    }
}

impl fmt::Debug for Control {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Control").field(&self.is_cancelled).finish_non_exhaustive()
    }
}
