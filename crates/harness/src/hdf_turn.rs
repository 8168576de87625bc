//! A child process inherits the HDF5 files that any thread has open, and with them their locks.

use std::sync::{Mutex, PoisonError};

/// Starting a process and having such a file open never overlap, if both happen in here.
pub(crate) fn exclusively<T>(work: impl FnOnce() -> T) -> T {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    work()
}
