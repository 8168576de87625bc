//! Who may work in a folder at one time: one run, or the shards of one plan.

use std::fs;
use std::path::Path;

use eht_io::{Lock, ensure};
use eht_results::{RESULTS_FILE, refuse_newer_format};

use super::open::{Folder, Notify, PIECES};
use crate::error::{Error, Result};
use crate::plan::{Plan, Shard};

/// A whole run or a merge holds this alone, and shards share it.
const BUSY: &str = "busy.lock";
/// Shards pass this one at a time as they start, to agree on the plan.
const GATE: &str = "gate.lock";

impl<'a> Folder<'a> {
    /// Makes the folder if need be, and holds it alone.
    pub fn lock(path: &Path, notify: Notify<'a>) -> Result<Self> {
        Self::open(path, None, notify)?.alone()
    }

    /// The same, while any shard that starts waits for it to be free, and is not refused.
    pub fn lock_before_shards(path: &Path, notify: Notify<'a>) -> Result<Self> {
        let mut folder = Self::open(path, None, notify)?;
        folder.other_lock = Some(Lock::wait_for(&folder.pieces.join(GATE))?);
        folder.alone()
    }

    /// Holds a folder in which a run has begun.
    pub fn lock_to_merge(path: &Path, notify: Notify<'a>) -> Result<Self> {
        let folder = path.display();
        ensure!(
            Self::has_begun(path),
            "{folder} has no folder {PIECES}, so there is nothing to merge"
        );
        Self::lock(path, notify)
    }

    /// Whether any run or shard has begun in the folder.
    pub fn has_begun(path: &Path) -> bool {
        path.join(PIECES).is_dir()
    }

    /// Holds the folder for one shard of `plan`, which becomes the folder's.
    pub fn share(path: &Path, plan: &Plan, shard: Shard, notify: Notify<'a>) -> Result<Self> {
        let mut folder = Self::open(path, Some(shard), notify)?;
        let _gate = Lock::wait_for(&folder.pieces.join(GATE))?;
        if !folder.busy.try_shared() {
            return Err(folder.taken_by("another eht"));
        }
        if folder.plan()?.is_none_or(|stored| stored != *plan) {
            if !folder.busy.try_alone() {
                return Err(folder.taken_by("a shard with another study, seed, program or N"));
            }
            folder.set_plan(plan)?;
            if !folder.busy.try_shared() {
                return Err(folder.taken_by("another eht"));
            }
        }
        let mut own = Lock::open(&folder.pieces.join(format!("shard{}.lock", shard.number)))?;
        if !own.try_alone() {
            return Err(folder.taken_by(&format!("shard {shard}")));
        }
        folder.other_lock = Some(own);
        Ok(folder)
    }

    fn open(path: &Path, shard: Option<Shard>, notify: Notify<'a>) -> Result<Self> {
        refuse_newer_format(&path.join(RESULTS_FILE))?;
        let (pieces, is_new) = (path.join(PIECES), !Self::has_begun(path));
        fs::create_dir_all(&pieces).map_err(|cause| {
            Error::Input(format!("cannot create the folder {}: {cause}", path.display()))
        })?;
        let busy = Lock::open(&pieces.join(BUSY))?;
        Ok(Self { path: path.to_owned(), pieces, is_new, shard, notify, busy, other_lock: None })
    }

    fn alone(mut self) -> Result<Self> {
        if !self.busy.try_alone() {
            return Err(self.taken_by("another eht"));
        }
        Ok(self)
    }

    fn taken_by(&self, holder: &str) -> Error {
        let (folder, advice) = (self.path.display(), self.busy.advice());
        Error::Failed(format!(
            "{folder} is busy: {holder} is running in it, and holds its lock{advice}"
        ))
    }
}
