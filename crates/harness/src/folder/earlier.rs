//! Takes stored runs out of use. None is deleted: their files go to the subfolder `earlier`.

use std::fs;
use std::path::{Path, PathBuf};

use eht_io::{Error, Result, move_aside, write_atomically};
use eht_results::RESULTS_FILE;

use super::open::{Folder, PIECES};
use super::piece::Piece;
use super::{format1, frame};
use crate::digest::Digest;
use crate::entry::{Content, Entry};

/// Moves aside every stored run, with the plan and the results, so that `eht merge` and
/// `eht report` still work on them. It reads none, so that no damage blocks a fresh start.
pub fn start_afresh(folder: &Folder<'_>) -> Result<()> {
    let listed = fs::read_dir(&folder.pieces).map_err(|it| Error::reading(&folder.pieces, it))?;
    let is_lock = |file: &fs::DirEntry| file.file_name().to_string_lossy().contains(".lock");
    let files = listed.flatten().filter(|file| !is_lock(file)).map(|file| file.path());
    let files = with_results(folder, files);
    if !files.is_empty() {
        let place = move_aside(&folder.path, &files)?;
        let place = place.display();
        folder.report_progress(format!("Starting afresh: the stored runs are moved to {place}."));
    }
    Ok(())
}

/// Moves aside the runs of the solvers with these keys, and the results, which hold them too.
/// It returns the folder that they went to.
pub(crate) fn move_aside_runs_of(folder: &Folder<'_>, solvers: &[Digest]) -> Result<PathBuf> {
    let goes = |entry: &Entry| match &entry.content {
        Content::Run(solver, _) => solvers.contains(solver),
        Content::Instance(_) => false,
    };
    let mut mixed = Vec::new();
    for piece in Piece::list(&folder.pieces)? {
        let mut has_any = false;
        piece.read(&mut |_, entry| {
            has_any |= goes(&entry);
            Ok(())
        })?;
        mixed.extend(has_any.then_some(piece.path));
    }
    let place = move_aside(&folder.path, &with_results(folder, mixed.iter().cloned()))?;
    for path in mixed {
        let moved = place.join(PIECES).join(path.file_name().unwrap_or_default());
        copy_entries(&moved, &path, |entry| !goes(entry))?;
    }
    Ok(place)
}

/// The results go first, so that a kill leaves none without their pieces.
fn with_results(folder: &Folder<'_>, files: impl Iterator<Item = PathBuf>) -> Vec<PathBuf> {
    let results = Some(folder.path.join(RESULTS_FILE)).filter(|path| path.exists());
    results.into_iter().chain(files).collect()
}

fn copy_entries(from: &Path, to: &Path, is_kept: impl Fn(&Entry) -> bool) -> Result<()> {
    let mut content = Vec::new();
    Piece { path: from.to_owned() }.read(&mut |host, entry| {
        // One process wrote the piece, so it has one host.
        if content.is_empty() {
            content = format1::encode_host(host.clone());
        }
        if is_kept(&entry) {
            content.extend(format1::encode_entry(entry));
        }
        Ok(())
    })?;
    let bytes = [frame::heading(), frame::encode(&content)].concat();
    write_atomically(to, |file| fs::write(file, bytes))
}
