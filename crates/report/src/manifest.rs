//! The list of the files that a report wrote into a folder, by which they are told from a user's.

use std::collections::{BTreeSet, HashSet};
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use eht_io::{Error, Lock, Result, move_aside, temporary_for, write_atomically};
use xxhash_rust::xxh3::xxh3_64;

/// Each line has a file's name and the digest of its content.
const LIST: &str = ".report_files";
pub(crate) const SUBFOLDERS: [&str; 2] = ["figures", "tables"];

/// A folder that this process holds while it writes a report.
pub(crate) struct Manifest<'a> {
    folder: &'a Path,
    written: Mutex<BTreeSet<String>>,
    _lock: Lock,
}

impl<'a> Manifest<'a> {
    pub fn open(folder: &'a Path) -> Result<Self> {
        Ok(Self { folder, written: Mutex::default(), _lock: Lock::wait_for(&folder.join(LIST))? })
    }

    /// Frees these names, and removes what only an earlier report had. A file that no report wrote
    /// as it stands is moved aside instead. It returns the new paths of those.
    pub fn make_room(&self, names: &[String]) -> Result<Vec<PathBuf>> {
        let list = fs::read_to_string(self.folder.join(LIST)).unwrap_or_default();
        let lines: HashSet<&str> = list.lines().collect();
        let wanted: BTreeSet<&str> = names.iter().map(String::as_str).collect();
        let earlier = list.lines().filter_map(|line| line.split(' ').next());
        let earlier: BTreeSet<&str> = earlier.filter(|name| is_figure_or_table(name)).collect();
        let mut foreign = Vec::new();
        for &name in wanted.union(&earlier) {
            let path = self.folder.join(name);
            if path.is_file() && !fs::read(&path).is_ok_and(|it| lines.contains(&*line(name, &it)))
            {
                foreign.push(name);
            } else if !wanted.contains(name) {
                // Either may be gone already.
                let _ = [temporary_for(&path), path].map(fs::remove_file);
            }
        }
        if foreign.is_empty() {
            return Ok(Vec::new());
        }
        let paths: Vec<_> = foreign.iter().map(|name| self.folder.join(name)).collect();
        let place = move_aside(self.folder, &paths)?;
        Ok(foreign.iter().map(|name| place.join(name)).collect())
    }

    /// Writes a file. Its line goes first, so that a kill leaves none that seems to be a user's.
    pub fn write(&self, name: &str, content: &[u8]) -> Result<()> {
        let (list, line) = (self.folder.join(LIST), line(name, content) + "\n");
        let file = File::options().append(true).open(&list);
        // The list may end in a line that a kill cut short, so this one starts its own.
        let added = file.and_then(|mut file| file.write_all(format!("\n{line}").as_bytes()));
        added.map_err(|cause| Error::writing(&list, cause))?;
        self.written.lock().unwrap_or_else(PoisonError::into_inner).insert(line);
        write_atomically(&self.folder.join(name), |file| fs::write(file, content))
    }

    /// Drops the lines of earlier reports.
    pub fn close(self) -> Result<()> {
        let lines =
            String::from_iter(self.written.into_inner().unwrap_or_else(PoisonError::into_inner));
        // In place, since the file is also the lock.
        let list = self.folder.join(LIST);
        let rewrite = |mut file: File| {
            file.write_all(lines.as_bytes())?;
            file.set_len(lines.len() as u64)
        };
        let file = File::options().write(true).open(&list);
        file.and_then(rewrite).map_err(|cause| Error::writing(&list, cause))
    }
}

fn line(name: &str, content: &[u8]) -> String {
    format!("{name} {:016x}", xxh3_64(content))
}

/// A folder may come from a stranger, whose list must not reach other files.
fn is_figure_or_table(name: &str) -> bool {
    let Some((subfolder, file)) = name.split_once('/') else { return false };
    let is_plain = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '.');
    SUBFOLDERS.contains(&subfolder) && file.chars().all(is_plain)
}
