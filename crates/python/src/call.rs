//! Runs a library's work on a thread of its own, while the calling thread waits without the GIL.
//!
//! The calling thread shows the progress, notices Ctrl-C, and runs the user's functions one at a time.
//! So those can be interrupted and debugged as usual, and their timings do not include waiting for each
//! other. Only the loss of a study runs where its solver does, so that no solver pays for changing threads.

use std::cell::{Cell, RefCell};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, LazyLock, Mutex, PoisonError, Weak};
use std::time::{Duration, Instant};
use std::{process, thread};

use eht_core::Control;
use eht_harness::run::thread_count;
use pyo3::exceptions::{PyMemoryError, PyRuntimeError};
use pyo3::prelude::*;

use crate::blas::prepare_worker;
use crate::messages::exception;
use crate::progress::LatestProgress;

const SIGNAL_PERIOD: Duration = Duration::from_millis(50);
const PROGRESS_PERIOD: Duration = Duration::from_millis(400);
/// Cancelled work that takes longer than this to end is left to end alone.
const PATIENCE: Duration = Duration::from_millis(500);
/// As much as a program's main thread has.
const STACK_BYTES: usize = 8 << 20;

/// For each work that was left to end alone: its process, and a handle that dies with it. Only a
/// thread that holds the GIL locks this, so a fork never finds it locked.
static LEFT_ALONE: Mutex<Vec<(u32, Weak<Sender<()>>)>> = Mutex::new(Vec::new());

thread_local! {
    /// Whether this thread is serving a call, and so may be running a user's function.
    static IS_SERVING: Cell<bool> = const { Cell::new(false) };
/// What a loss has raised in this thread, below a user's function.
static RAISED: RefCell<Option<PyErr>> = const { RefCell::new(None) };
}

/// Raises again what [`Caller::run_here`] has caught below a user's function.
pub fn raise_caught() -> PyResult<()> {
    RAISED.take().map_or(Ok(()), Err)
}

/// Waits for such work, which may still hold a study's folder.
pub fn wait_for_cancelled_work(py: Python<'_>) -> PyResult<()> {
    let is_running =
        |(process, work): &(u32, Weak<_>)| *process == process::id() && work.strong_count() > 0;
    while LEFT_ALONE.lock().unwrap_or_else(PoisonError::into_inner).iter().any(is_running) {
        py.detach(|| thread::sleep(SIGNAL_PERIOD));
        py.check_signals()?;
    }
    Ok(())
}

/// Its second argument cancels the call.
type Job = Box<dyn FnOnce(Python<'_>, &dyn Fn()) -> PyResult<()> + Send>;

enum Message {
    Run(Job),
    Ended,
}

/// One call from Python into the libraries.
pub struct Call {
    caller: Caller,
    messages: Receiver<Message>,
}

/// The work's way back to the thread that called.
#[derive(Clone)]
pub struct Caller {
    sender: Sender<Message>,
    has_raised: Arc<AtomicBool>,
}

impl Caller {
    /// Runs Python, and waits for the result. An exception ends the whole call, which is then
    /// cancelled. From there on this gives `None` at once.
    pub fn run<T: Send + 'static>(
        &self,
        python: impl FnOnce(Python<'_>) -> PyResult<T> + Send + 'static,
    ) -> Option<T> {
        let (reply, result) = channel();
        let run = move |py: Python<'_>, cancel: &dyn Fn()| {
            python(py).map(|value| drop(reply.send(value))).inspect_err(|_| cancel())
        };
        self.sender.send(Message::Run(Box::new(run))).ok()?;
        result.recv().ok()
    }

    /// The same in this thread. If that is the calling one, an exception waits for [`raise_caught`].
    pub fn run_here<T>(&self, python: impl FnOnce(Python<'_>) -> PyResult<T>) -> Option<T> {
        if self.has_raised.load(Relaxed) || RAISED.with_borrow(Option::is_some) {
            return None;
        }
        match Python::try_attach(python)? {
            Ok(value) => return Some(value),
            Err(raised) if IS_SERVING.get() => RAISED.set(Some(raised)),
            Err(raised) => drop(self.run::<()>(move |_| Err(raised))),
        }
        None
    }
}

/// It tells the caller even after a panic.
struct EndNotice(Caller);

impl Drop for EndNotice {
    fn drop(&mut self) {
        // The caller may have left.
        let _ = self.0.sender.send(Message::Ended);
    }
}

impl Call {
    pub fn new() -> Self {
        let (sender, messages) = channel();
        Self { caller: Caller { sender, has_raised: Arc::default() }, messages }
    }

    pub fn caller(&self) -> Caller {
        self.caller.clone()
    }

    /// Now and then `show` is called with the task, the count that is done, and the total.
    pub fn run<T: Send + 'static>(
        self,
        show: &Bound<'_, PyAny>,
        threads: Option<usize>,
        work: impl FnOnce(Control) -> eht_io::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let (Self { caller, mut messages }, py) = (self, show.py());
        // Counting the cores reads several files, so it is done once.
        static CORES: LazyLock<usize> = LazyLock::new(|| thread_count(None).unwrap_or(1));
        let threads = thread_count(threads.or_else(|| Some(*CORES))).map_err(exception)?;
        let latest = Arc::new(LatestProgress::default());
        let reported = Arc::clone(&latest);
        let control = Control::new().with_watcher(move |progress| reported.offer(progress));
        let (handle, (running, ended)) = (control.without_watcher(), channel::<()>());
        let running = Arc::new(running);
        let alive = Arc::downgrade(&running);
        let (is_nested, has_raised) = (IS_SERVING.get(), Arc::clone(&caller.has_raised));
        let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
            let _notices = (EndNotice(caller), running);
            let _turn = prepare_worker(threads, is_nested)?;
            work(control)
        });
        let worker = worker
            .map_err(|cause| PyMemoryError::new_err(format!("cannot start a thread: {cause}")))?;

        let mut shown = Instant::now();
        let mut serve = || loop {
            let messages = &mut messages;
            match py.detach(move || messages.recv_timeout(SIGNAL_PERIOD)) {
                // The work must find itself cancelled before it learns that there is no result.
                Ok(Message::Run(python)) => python(py, &|| handle.cancel())?,
                Err(RecvTimeoutError::Timeout) => {}
                _ => return Ok(()),
            }
            py.check_signals()?;
            if shown.elapsed() > PROGRESS_PERIOD {
                shown = Instant::now();
                show.call1(latest.get())?;
            }
            latest.mark_stale();
        };
        IS_SERVING.set(true);
        let served = serve();
        IS_SERVING.set(is_nested);
        if let Err(exception) = served {
            handle.cancel();
            has_raised.store(true, Relaxed);
            drop(messages);
            if py.detach(move || ended.recv_timeout(PATIENCE)) == Err(RecvTimeoutError::Timeout) {
                LEFT_ALONE
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .push((process::id(), alive));
            }
            return Err(exception);
        }
        match py.detach(|| worker.join()) {
            Ok(outcome) => outcome.map_err(exception),
            Err(_) => Err(PyRuntimeError::new_err(
                "eht has met a fault of its own, which it has described on stderr",
            )),
        }
    }
}
