//! Locks on files, which the system drops when their process ends.

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::markers::Marker;

const POLL: Duration = Duration::from_millis(50);
/// A marker that a crash on another machine has left would otherwise be waited for without end.
const PATIENCE: Duration = Duration::from_secs(600);

/// An open file that can be locked. Where the file system has no locks, marker files stand in.
pub struct Lock {
    file: File,
    path: PathBuf,
    marker: Option<Marker>,
    uses_markers: bool,
}

impl Lock {
    /// Waits until no other process holds the file at `path`, and then holds it until dropped.
    pub fn wait_for(path: &Path) -> Result<Self> {
        let (mut lock, started) = (Self::open(path)?, Instant::now());
        while lock.file.lock().is_err() && !lock.try_alone() {
            if started.elapsed() > PATIENCE {
                return Err(Error::Failed(format!("{} is busy{}", path.display(), lock.advice())));
            }
            std::thread::sleep(POLL);
        }
        Ok(lock)
    }

    /// Opens the file, unlocked. It is never removed, since two processes could then lock two files
    /// of one name.
    pub fn open(path: &Path) -> Result<Self> {
        // NFS wants it readable for a shared lock, and writable for an exclusive one.
        let file = File::options().read(true).append(true).create(true).open(path);
        let file = file.map_err(|cause| Error::writing(path, cause))?;
        Ok(Self { file, path: path.to_owned(), marker: None, uses_markers: false })
    }

    /// Takes the file for this process alone, and returns whether it was free.
    pub fn try_alone(&mut self) -> bool {
        self.attempt(File::try_lock, Marker::alone)
    }

    /// Takes the file beside other sharers, and returns whether no one had it alone.
    pub fn try_shared(&mut self) -> bool {
        self.attempt(File::try_lock_shared, Marker::shared)
    }

    /// The end of a message that it is busy. Only markers can outlive their process.
    pub fn advice(&self) -> String {
        match self.uses_markers {
            true => format!("; if that has ended, remove {}.held*", self.path.display()),
            false => String::new(),
        }
    }

    /// Gives up what it held, since not every system turns one kind of lock into the other.
    fn attempt(
        &mut self,
        take: fn(&File) -> std::result::Result<(), TryLockError>,
        mark: fn(&Path) -> Option<Marker>,
    ) -> bool {
        let _ = self.file.unlock();
        self.marker = None;
        match take(&self.file) {
            Ok(()) => true,
            Err(TryLockError::WouldBlock) => false,
            Err(TryLockError::Error(_)) => {
                self.uses_markers = true;
                self.marker = mark(&self.path);
                self.marker.is_some()
            }
        }
    }
}

impl Drop for Lock {
    // Closing is not enough while a child that another thread is starting has a copy of the file.
    fn drop(&mut self) {
        let _ = self.file.unlock();
    }
}
