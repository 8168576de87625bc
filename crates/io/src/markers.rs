//! A lock for file systems that have none: files that are created exclusively, and name their
//! process.
//!
//! Each process first makes its own marker, and then looks for others. So of two that start at once,
//! at least one sees the other.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use sysinfo::{Pid, ProcessRefreshKind, ProcessesToUpdate, System};

/// A hold on a lock, until it is dropped.
pub(crate) struct Marker(PathBuf);

impl Marker {
    pub fn alone(lock: &Path) -> Option<Self> {
        let path = lock.with_added_extension("held");
        remove_if_abandoned(&path);
        let marker = Self::create(path)?;
        let sharer = format!("{}-", marker.0.file_name()?.display());
        let files = fs::read_dir(lock.parent()?).ok()?.flatten();
        let mut sharers = files.filter(|it| it.file_name().to_string_lossy().starts_with(&sharer));
        sharers.all(|file| remove_if_abandoned(&file.path())).then_some(marker)
    }

    pub fn shared(lock: &Path) -> Option<Self> {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let (process, number) = (std::process::id(), COUNT.fetch_add(1, Relaxed));
        let own = lock.with_added_extension(format!("held-{}-{process}-{number}", host()));
        remove_if_abandoned(&own);
        let marker = Self::create(own)?;
        remove_if_abandoned(&lock.with_added_extension("held")).then_some(marker)
    }

    fn create(path: PathBuf) -> Option<Self> {
        let mut file = File::create_new(&path).ok()?;
        let marker = Self(path);
        file.write_all(format!("{} {}", host(), std::process::id()).as_bytes()).ok()?;
        Some(marker)
    }
}

impl Drop for Marker {
    fn drop(&mut self) {
        // One that stays is abandoned once this process ends.
        let _ = fs::remove_file(&self.0);
    }
}

fn host() -> String {
    System::host_name().unwrap_or_default()
}

/// Removes a marker whose process has ended, which only its own machine can tell. Returns whether
/// the marker is gone.
fn remove_if_abandoned(marker: &Path) -> bool {
    let content = fs::read_to_string(marker).unwrap_or_default();
    if let Some((machine, process)) = content.rsplit_once(' ')
        && machine == host()
        && process.parse().is_ok_and(|id| !is_running(id))
    {
        let _ = fs::remove_file(marker);
    }
    !marker.exists()
}

fn is_running(process: Pid) -> bool {
    let (only, nothing) = (ProcessesToUpdate::Some(&[process]), ProcessRefreshKind::nothing());
    let Ok(mut system) = System::new() else { return true };
    system.refresh_processes_specifics(only, false, nothing);
    system.process(process).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_holds_it_alone_or_several_share_it() {
        let folder = tempfile::tempdir().unwrap();
        let lock = folder.path().join("busy.lock");
        let alone = Marker::alone(&lock).unwrap();
        assert!(Marker::alone(&lock).is_none() && Marker::shared(&lock).is_none());
        drop(alone);
        let sharers = [Marker::shared(&lock).unwrap(), Marker::shared(&lock).unwrap()];
        assert!(Marker::alone(&lock).is_none());
        drop(sharers);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
    }

    #[test]
    fn only_an_ended_process_of_this_machine_loses_its_hold() {
        let folder = tempfile::tempdir().unwrap();
        let (lock, marker) = (folder.path().join("busy"), folder.path().join("busy.held"));
        let mut ended = std::process::Command::new("true").spawn().unwrap();
        ended.wait().unwrap();
        fs::write(&marker, format!("not-{} {}", host(), ended.id())).unwrap();
        assert!(Marker::alone(&lock).is_none());
        fs::write(&marker, format!("{} {}", host(), ended.id())).unwrap();
        assert!(Marker::alone(&lock).is_some());
    }
}
