//! Locks on files, which the system drops when their process ends.

use std::fs::{File, TryLockError};

use std::path::Path;

use crate::error::{Error, Result};

/// An open file that can be locked. Where the file system has no locks, every attempt succeeds.
pub struct Lock {
    file: File,
    is_real: bool,
}

impl Lock {
    /// Waits until no other process holds the file at `path`, and then holds it until dropped.
    pub fn wait_for(path: &Path) -> Result<Self> {
        let mut lock = Self::open(path)?;
        lock.is_real = lock.file.lock().is_ok();
        Ok(lock)
    }

    /// Opens the file, unlocked. It is never removed, since two processes could then lock two files
    /// of one name.
    pub fn open(path: &Path) -> Result<Self> {
        // NFS wants it readable for a shared lock, and writable for an exclusive one.
        let file = File::options().read(true).append(true).create(true).open(path);
        Ok(Self { file: file.map_err(|cause| Error::writing(path, cause))?, is_real: true })
    }

    /// Takes the file for this process alone, and returns whether it was free.
    pub fn try_alone(&mut self) -> bool {
        self.attempt(File::try_lock)
    }

    /// Takes the file beside other sharers, and returns whether no one had it alone.
    pub fn try_shared(&mut self) -> bool {
        self.attempt(File::try_lock_shared)
    }

    /// Whether the file system has locks.
    pub fn is_real(&self) -> bool {
        self.is_real
    }

    /// Gives up what it held, since not every system turns one kind of lock into the other.
    fn attempt(&mut self, take: fn(&File) -> std::result::Result<(), TryLockError>) -> bool {
        let _ = self.file.unlock();
        let outcome = take(&self.file);
        self.is_real = !matches!(outcome, Err(TryLockError::Error(_)));
        !matches!(outcome, Err(TryLockError::WouldBlock))
    }
}

impl Drop for Lock {
    // Closing is not enough while a child that another thread is starting has a copy of the file.
    fn drop(&mut self) {
        let _ = self.file.unlock();
    }
}
