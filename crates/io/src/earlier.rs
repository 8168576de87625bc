//! The subfolder `earlier`, to which a file is moved where it would otherwise be lost.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

const EARLIER: &str = "earlier";

/// Moves some files of a folder into the first of `earlier/1`, `earlier/2`, … that does not exist,
/// and returns that. They keep their paths below it.
pub fn move_aside(folder: &Path, files: &[PathBuf]) -> Result<PathBuf> {
    let place = free_place(&folder.join(EARLIER))?;
    for old in files {
        let new = place.join(old.strip_prefix(folder).expect("the file is in the folder"));
        let subfolder = new.parent().unwrap_or(&place);
        fs::create_dir_all(subfolder)
            .and_then(|()| fs::rename(old, &new))
            .map_err(|cause| Error::writing(&new, cause))?;
    }
    Ok(place)
}

fn free_place(parent: &Path) -> Result<PathBuf> {
    fs::create_dir_all(parent).map_err(|cause| Error::writing(parent, cause))?;
    let mut number = 1_u64;
    loop {
        let place = parent.join(number.to_string());
        match fs::create_dir(&place) {
            Ok(()) => return Ok(place),
            Err(cause) if cause.kind() == ErrorKind::AlreadyExists => number += 1,
            Err(cause) => return Err(Error::writing(&place, cause)),
        }
    }
}
