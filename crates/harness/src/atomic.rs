//! Files that are either whole or absent.

use std::fmt::Display;
use std::fs::{self, File};
use std::path::Path;

use crate::error::{Error, Result};

/// Has `write` make a temporary file beside `path`, and then renames it. A kill or a full disk
/// leaves whatever was at `path` as it was.
pub fn write_atomically<E: Display>(
    path: &Path,
    write: impl FnOnce(&Path) -> std::result::Result<(), E>,
) -> Result<()> {
    let mut temporary = path.as_os_str().to_owned();
    temporary.push(format!(".{}.tmp", std::process::id()));
    let temporary = Path::new(&temporary);
    let outcome = write(temporary)
        .map_err(|cause| Error::writing(path, cause))
        .and_then(|()| publish(temporary, path).map_err(|cause| Error::writing(path, cause)));
    if outcome.is_err() {
        // The first failure is the one to report.
        let _ = fs::remove_file(temporary);
    }
    outcome
}

fn publish(temporary: &Path, path: &Path) -> std::io::Result<()> {
    File::options().write(true).open(temporary)?.sync_all()?;
    fs::rename(temporary, path)?;
    // Not every file system can sync a folder, and the file is whole either way.
    if let Some(Ok(folder)) = path.parent().map(File::open) {
        let _ = folder.sync_all();
    }
    Ok(())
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
