//! Files that are either whole or absent.

use std::fmt::Display;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// Has `write` make a temporary file beside `path`, and then renames it. A kill or a full disk
/// leaves whatever was at `path` as it was.
///
/// The temporary file always has one name, so the next write takes up what a kill has left.
/// Callers that might write one path at once hold a [`Lock`](crate::Lock).
pub fn write_atomically<E: Display>(
    path: &Path,
    write: impl FnOnce(&Path) -> std::result::Result<(), E>,
) -> Result<()> {
    let temporary = &temporary_for(path);
    let outcome = write(temporary)
        .map_err(|cause| Error::writing(path, cause))
        .and_then(|()| publish(temporary, path).map_err(|cause| Error::writing(path, cause)));
    if outcome.is_err() {
        // The first failure is the one to report.
        let _ = fs::remove_file(temporary);
    }
    outcome
}

/// The file that [`write_atomically`] writes first.
pub fn temporary_for(path: &Path) -> PathBuf {
    path.with_added_extension("eht-tmp")
}

fn publish(temporary: &Path, path: &Path) -> std::io::Result<()> {
    File::options().write(true).open(temporary)?.sync_all()?;
    fs::rename(temporary, path)?;
    sync_folder_of(path);
    Ok(())
}

/// Makes a new name last. Not every file system can sync a folder, and the file is whole either
/// way.
pub fn sync_folder_of(path: &Path) {
    if let Some(Ok(folder)) = path.parent().map(File::open) {
        let _ = folder.sync_all();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_keeps_the_old_file_and_leaves_nothing_behind() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("results");
        write_atomically(&path, |file| fs::write(file, "old")).unwrap();
        let error = write_atomically(&path, |file| {
            fs::write(file, "half").unwrap();
            Err("the disk is full")
        });
        assert!(error.unwrap_err().to_string().contains("the disk is full"));
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
