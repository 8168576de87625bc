//! Files that are either whole or absent.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// Has `write` make a temporary file beside `path`, and then renames it. A kill or a full disk
/// leaves whatever was at `path` as it was.
///
/// The temporary file always has one name, so the next write takes up what a kill has left.
/// Callers that might write one path at once hold a [`Lock`](crate::Lock), or else use [`save`].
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

/// Writes a file that a user has named. Of several writers at once, one wins whole.
pub fn save(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || {
        // A rename would replace a device or a link, where the user means what it leads to.
        if path.exists() && !path.is_file() {
            return fs::write(path, bytes);
        }
        let real = real_path(path)?;
        let mut temporary = tempfile::Builder::new()
            .suffix(".eht-tmp")
            .make_in(real.parent().unwrap_or(&real), |path| File::create_new(path))?;
        // Before the content, which may be private.
        copy_permissions(&real, temporary.path())?;
        temporary.write_all(bytes)?;
        temporary.as_file().sync_all()?;
        temporary.persist(&real)?;
        sync_folder_of(&real);
        Ok(())
    };
    write().map_err(|cause| Error::writing(path, cause))
}

/// The path with its links resolved, for a file that may not exist yet.
pub fn real_path(path: &Path) -> io::Result<PathBuf> {
    path.canonicalize().or_else(|cause| {
        let path = std::path::absolute(path)?;
        let (folder, name) = path.parent().zip(path.file_name()).ok_or(cause)?;
        Ok(folder.canonicalize()?.join(name))
    })
}

/// The file that [`write_atomically`] writes first.
pub fn temporary_for(path: &Path) -> PathBuf {
    path.with_added_extension("eht-tmp")
}

fn copy_permissions(old: &Path, new: &Path) -> io::Result<()> {
    match old.metadata() {
        Ok(old) if old.permissions() != new.metadata()?.permissions() => {
            fs::set_permissions(new, old.permissions())
        }
        _ => Ok(()),
    }
}

fn publish(temporary: &Path, path: &Path) -> io::Result<()> {
    File::options().write(true).open(temporary)?.sync_all()?;
    copy_permissions(path, temporary)?;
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
    use std::os::unix::fs::PermissionsExt;

    use super::*;

    #[test]
    fn a_private_file_stays_private() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("model");
        save(&path, b"old").unwrap();
        fs::set_permissions(&path, fs::Permissions::from_mode(0o600)).unwrap();
        save(&path, b"new").unwrap();
        write_atomically(&path, |file| fs::write(file, "newer")).unwrap();
        assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, 0o600);
    }

    #[test]
    fn of_several_writers_one_wins_whole() {
        let folder = tempfile::tempdir().unwrap();
        let path = &folder.path().join("model");
        std::thread::scope(|scope| {
            for byte in 0..4 {
                scope.spawn(move || (0..5).for_each(|_| save(path, &[byte; 1 << 16]).unwrap()));
            }
        });
        let bytes = fs::read(path).unwrap();
        assert_eq!(bytes, [bytes[0]; 1 << 16]);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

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
