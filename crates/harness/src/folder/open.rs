//! A folder that this process has locked, and its plan. One run may work in it at a time, or else the
//! shards of one plan.

use std::fs;
use std::path::{Path, PathBuf};

use eht_io::{Code, Diagnostic, Error, Lock, Result, ensure};
use eht_results::{RESULTS_FILE, refuse_newer_format};

use super::journal::Journal;
use super::plan_file::{self, Stored};
use crate::host::Host;
use crate::plan::{Plan, Shard, loss_of_runs_from};

/// A whole run or a merge holds this alone, and shards share it.
const BUSY: &str = "busy.lock";
/// Shards pass this one at a time as they start, to agree on the plan.
const GATE: &str = "gate.lock";

pub(super) const PIECES: &str = "pieces";
/// The plan of the latest run, which is the one that a merge completes.
pub(super) const PLAN: &str = "plan";

/// Where messages for the user go.
pub type Notify<'a> = &'a (dyn Fn(&Diagnostic) + Sync);

/// A folder that this process holds, alone or beside the other shards of one plan.
pub struct Folder<'a> {
    pub(super) path: PathBuf,
    pub(super) pieces: PathBuf,
    pub(super) is_new: bool,
    pub(super) shard: Option<Shard>,
    pub(super) notify: Notify<'a>,
    pub(super) busy: Lock,
    /// The gate or a shard's own lock. It is released after `busy`, so that a shard that waits at
    /// the gate finds the folder free.
    pub(super) other_lock: Option<Lock>,
}

impl<'a> Folder<'a> {
    pub(crate) fn report_progress(&self, message: String) {
        (self.notify)(&Diagnostic::progress(Code::Storage, message));
    }

    pub(crate) fn note(&self, message: String) {
        (self.notify)(&Diagnostic::note(Code::Storage, message));
    }

    pub(super) fn warn(&self, message: String) {
        (self.notify)(&Diagnostic::warning(Code::Storage, message));
    }

    /// The plan of the latest run here, if there was one and its file is whole.
    pub fn plan(&self) -> Result<Option<Plan>> {
        Ok(match plan_file::read(&self.pieces.join(PLAN))? {
            Stored::Whole(plan) => Some(plan),
            Stored::Absent | Stored::Damaged => None,
        })
    }

    /// Makes `plan` the folder's, and says why if it leaves out runs of the one before.
    pub fn set_plan(&self, plan: &Plan) -> Result<()> {
        let path = self.pieces.join(PLAN);
        match plan_file::read(&path)? {
            Stored::Absent => {}
            Stored::Damaged => {
                self.warn(format!("{} is damaged, and is written again", path.display()))
            }
            Stored::Whole(earlier) if earlier == *plan => return Ok(()),
            Stored::Whole(earlier) => {
                if let Some(change) = loss_of_runs_from(plan, &earlier) {
                    let change = format!("since the last run in {}, {change}", self.path.display());
                    self.note(format!("{change}. Stored runs that no longer apply are not used."));
                }
            }
        }
        plan_file::write(&path, plan)
    }

    pub(crate) fn journal(&self, plan: &Plan, host: Host) -> Journal {
        let shard = self.shard.map_or(1, |shard| shard.number);
        Journal::new(self.pieces.clone(), plan.fingerprint(), shard, host)
    }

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
