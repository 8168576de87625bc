//! A piece is a file of runs. One process appends to it, and no other ever does. It is not HDF5,
//! because a kill in the middle of a write can destroy a whole HDF5 file.
//!
//! Each frame holds a [`Host`] and then entries, as `format1.rs` lays them out.

use std::path::{Path, PathBuf};
use std::{fs, io};

use eht_io::{Error, Result, write_atomically};

use super::{format1, frame};
use crate::entry::Entry;
use crate::host::Host;

const EXTENSION: &str = "piece";

/// It is called `<serial>_<plan>_<shard>_<random>.piece`, so later pieces sort after earlier ones.
pub(super) struct Piece {
    pub path: PathBuf,
}

/// What reading a piece found.
pub(super) enum State {
    Whole,
    Unreadable(io::Error),
    /// With its intact frames.
    Damaged(Vec<u8>),
}

impl Piece {
    /// The pieces in a folder, latest first.
    pub fn list(folder: &Path) -> Result<Vec<Self>> {
        let paths = fs::read_dir(folder)
            .and_then(|files| files.map(|file| Ok(file?.path())).collect::<io::Result<Vec<_>>>());
        let mut paths = paths.map_err(|cause| Error::reading(folder, cause))?;
        paths.retain(|path| path.extension().is_some_and(|it| it == EXTENSION));
        paths.sort_by(|a, b| b.cmp(a));
        Ok(paths.into_iter().map(|path| Self { path }).collect())
    }

    /// Makes an empty one, later than all in the folder.
    pub fn create(folder: &Path, plan: &str, shard: usize) -> Result<(Self, fs::File)> {
        let serials = Self::list(folder)?.into_iter().filter_map(|it| it.part(0)?.parse().ok());
        let serial = serials.max().map_or(1, |last: u64| last.saturating_add(1));
        let (prefix, suffix) = (format!("{serial:06}_{plan}_{shard}_"), format!(".{EXTENSION}"));
        // The random part keeps names apart when folders from several machines are copied into one.
        let file = tempfile::Builder::new()
            .prefix(&prefix)
            .suffix(&suffix)
            .disable_cleanup(true)
            .make_in(folder, |path| fs::File::create_new(path));
        let (file, path) = file.map_err(|cause| Error::writing(folder, cause))?.into_parts();
        let path = folder.join(path.file_name().expect("it was given a name"));
        Ok((Self { path }, file))
    }

    /// The number of the shard that wrote it, if that was a shard of this plan.
    pub fn shard_in(&self, plan: &str) -> Option<usize> {
        self.part(2).filter(|_| self.part(1) == Some(plan))?.parse().ok()
    }

    fn part(&self, place: usize) -> Option<&str> {
        self.path.file_name()?.to_str()?.split('_').nth(place)
    }

    pub fn read(&self, visit: &mut dyn FnMut(&Host, Entry) -> Result<()>) -> Result<State> {
        let file = match fs::read(&self.path) {
            Ok(file) => file,
            Err(cause) => return Ok(State::Unreadable(cause)),
        };
        let (frames, mut is_whole) =
            frame::split(&file).map_err(|error| error.within(self.path.display()))?;
        let mut intact = Vec::new();
        for frame in frames {
            let decoded = frame.content().and_then(|it| format1::decode_entries(&it));
            let Some((host, entries)) = decoded else {
                is_whole = false;
                continue;
            };
            entries.into_iter().try_for_each(|entry| visit(&host, entry))?;
            intact.push(frame.bytes);
        }
        Ok(if is_whole { State::Whole } else { State::Damaged(intact.concat()) })
    }

    /// Keeps only these frames, so that the damage is reported once.
    pub fn repair(&self, intact: &[u8]) -> Result<()> {
        if intact.is_empty() {
            return self.remove();
        }
        let bytes = [&frame::heading(), intact].concat();
        write_atomically(&self.path, |file| fs::write(file, bytes))
    }

    fn remove(&self) -> Result<()> {
        fs::remove_file(&self.path).map_err(|cause| Error::writing(&self.path, cause))
    }
}
