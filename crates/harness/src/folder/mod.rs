//! A run's folder. Finished runs go into `pieces/` as they come, and `results.h5` is made from those.

mod frame;
mod journal;
mod lock;
mod merge;
mod piece;
mod plan_file;

use std::fs;
use std::path::{Path, PathBuf};

use crate::RESULTS_FILE;
use crate::error::{Error, Result};
use crate::plan::{Plan, Shard, Tally};
use crate::provenance::Sitting;
use crate::run::Entry;
use crate::store::refuse_newer_format;
use crate::wording::plural;
pub(crate) use journal::Journal;
pub use lock::Lock;
use piece::{Piece, State};
use plan_file::Stored;

const PIECES: &str = "pieces";
/// The plan of the latest run, which is the one that a merge completes.
const PLAN: &str = "plan";
/// A whole run or a merge holds this alone, and shards share it.
const BUSY: &str = "busy.lock";
/// Shards pass this one at a time as they start, to agree on the plan.
const GATE: &str = "gate.lock";

/// Where messages for the user go.
pub type Say<'a> = &'a (dyn Fn(&str) + Sync);

/// A folder that this process holds, alone or beside the other shards of one plan.
pub struct Folder<'a> {
    path: PathBuf,
    pieces: PathBuf,
    is_new: bool,
    shard: Option<Shard>,
    say: Say<'a>,
    busy: Lock,
    /// Released after `busy`, so that whoever waits at the gate finds the folder free.
    other_lock: Option<Lock>,
}

impl<'a> Folder<'a> {
    /// Makes the folder if need be, and holds it alone.
    pub fn hold(path: &Path, say: Say<'a>) -> Result<Self> {
        Self::open(path, None, say)?.alone()
    }

    /// The same, while any shard that starts waits for it to be free, and is not refused.
    pub fn hold_before_shards(path: &Path, say: Say<'a>) -> Result<Self> {
        let mut folder = Self::open(path, None, say)?;
        folder.other_lock = Some(Lock::wait_for(&folder.pieces.join(GATE))?);
        folder.alone()
    }

    /// Holds a folder in which a run has begun.
    pub fn hold_to_merge(path: &Path, say: Say<'a>) -> Result<Self> {
        if !Self::has_begun(path) {
            return Err(Error::Input(format!(
                "{} has no folder {PIECES}, so there is nothing to merge",
                path.display()
            )));
        }
        Self::hold(path, say)
    }

    /// Whether any run or shard has begun in the folder.
    pub fn has_begun(path: &Path) -> bool {
        path.join(PIECES).is_dir()
    }

    /// Holds the folder for one shard of `plan`, which becomes the folder's.
    pub(crate) fn share(path: &Path, plan: &Plan, shard: Shard, say: Say<'a>) -> Result<Self> {
        let mut folder = Self::open(path, Some(shard), say)?;
        let _gate = Lock::wait_for(&folder.pieces.join(GATE))?;
        if !folder.busy.try_shared() {
            return Err(folder.taken_by("another eht"));
        }
        if folder.plan()?.is_none_or(|stored| stored.to_bytes() != plan.to_bytes()) {
            if !folder.busy.try_alone() {
                return Err(folder.taken_by("a shard with another study, seed, program or N"));
            }
            folder.adopt(plan)?;
            if !folder.busy.try_shared() {
                return Err(folder.taken_by("another eht"));
            }
        }
        let mut own = Lock::open(&folder.pieces.join(format!("shard{}.lock", shard.number())))?;
        if !own.try_alone() {
            return Err(folder.taken_by(&format!("shard {shard}")));
        }
        folder.other_lock = Some(own);
        folder.warn_of_missing_locks();
        Ok(folder)
    }

    fn open(path: &Path, shard: Option<Shard>, say: Say<'a>) -> Result<Self> {
        refuse_newer_format(&path.join(RESULTS_FILE))?;
        let (pieces, is_new) = (path.join(PIECES), !Self::has_begun(path));
        fs::create_dir_all(&pieces).map_err(|cause| {
            Error::Input(format!("cannot create the folder {}: {cause}", path.display()))
        })?;
        let busy = Lock::open(&pieces.join(BUSY))?;
        Ok(Self { path: path.to_owned(), pieces, is_new, shard, say, busy, other_lock: None })
    }

    fn alone(mut self) -> Result<Self> {
        if !self.busy.try_alone() {
            return Err(self.taken_by("another eht"));
        }
        self.warn_of_missing_locks();
        Ok(self)
    }

    fn taken_by(&self, holder: &str) -> Error {
        Error::Failed(format!(
            "{} is busy: {holder} is running in it, and holds its lock",
            self.path.display()
        ))
    }

    fn warn_of_missing_locks(&self) {
        if !self.busy.is_real() {
            self.say("warning: this file system has no locks, so a second run here is not refused");
        }
    }

    fn say(&self, message: &str) {
        (self.say)(message);
    }

    /// The plan of the latest run here, if there was one and its file is whole.
    pub fn plan(&self) -> Result<Option<Plan>> {
        Ok(match plan_file::read(&self.pieces.join(PLAN))? {
            Stored::Whole(plan) => Some(plan),
            Stored::Absent | Stored::Damaged => None,
        })
    }

    /// Makes `plan` the folder's, and says why if it leaves out runs of the one before.
    pub fn adopt(&self, plan: &Plan) -> Result<()> {
        let path = self.pieces.join(PLAN);
        match plan_file::read(&path)? {
            Stored::Absent => {}
            Stored::Damaged => {
                self.say(&format!("warning: {} is damaged, and is written again", path.display()));
            }
            Stored::Whole(earlier) if earlier.to_bytes() == plan.to_bytes() => return Ok(()),
            Stored::Whole(earlier) => {
                if let Some(change) = plan.departure_from(&earlier) {
                    self.say(&format!(
                        "note: since the last run in {}, {change}. Stored runs that no longer \
                         apply are not used.",
                        self.path.display()
                    ));
                }
            }
        }
        plan_file::write(&path, plan)
    }

    /// Shows `visit` the entries that may belong to `plan`, latest first.
    fn read_entries(
        &self,
        plan: &Plan,
        visit: &mut dyn FnMut(&Sitting, Entry) -> Result<()>,
    ) -> Result<()> {
        let (fingerprint, own_number) = (plan.fingerprint(), self.shard.map(Shard::number));
        for piece in Piece::list(&self.pieces)? {
            let writer = piece.shard_in(&fingerprint);
            // Another shard may be writing its piece now, and that holds none of our trials.
            if own_number.zip(writer).is_some_and(|(own, writer)| own != writer) {
                continue;
            }
            if let State::Damaged(sound) = piece.read(visit)? {
                self.say(&format!(
                    "warning: {} is damaged or cut short; the runs lost from it count as not done",
                    piece.path.display()
                ));
                if own_number.is_none() || own_number == writer {
                    // If there is no room to mend it, it is only named again.
                    let _ = piece.mend(&sound);
                }
            }
        }
        Ok(())
    }

    /// What is stored of `plan`.
    fn tally(&self, plan: &Plan) -> Result<Tally> {
        let mut tally = Tally::new(plan);
        self.read_entries(plan, &mut |_, entry| {
            tally.admit(&entry);
            Ok(())
        })?;
        Ok(tally)
    }

    /// Says how much of this shard, or of the whole plan, need not be computed.
    fn say_kept(&self, tally: &Tally) {
        let counts = tally.counts(self.shard.unwrap_or(Shard::WHOLE));
        self.say(&format!(
            "Kept {} of {} from {}; complete trials: {} of {}.",
            counts.finished_runs,
            plural(counts.runs, "run"),
            self.path.display(),
            counts.finished_trials,
            counts.trials,
        ));
        if counts.runs_to_retry > 0 {
            let runs = plural(counts.runs_to_retry, "run");
            self.say(&format!("Trying again {runs} in which a command failed."));
        }
    }

    /// The numbers of the shards that have work left. It says how much is done, unless all of that
    /// is to be computed afresh.
    pub fn unfinished_shards(&self, plan: &Plan, fresh: bool) -> Result<Vec<usize>> {
        Ok(self.starting_point(plan, fresh)?.unfinished_shards(plan.shards))
    }

    /// What a run of `plan` takes as done. Even a fresh one reads the pieces, and so refuses those
    /// of a newer format.
    pub(crate) fn starting_point(&self, plan: &Plan, fresh: bool) -> Result<Tally> {
        let stored = self.tally(plan)?;
        if fresh {
            return Ok(Tally::new(plan));
        }
        if !self.is_new {
            self.say_kept(&stored);
        }
        Ok(stored)
    }

    /// Removes every stored run. A shard removes none: its new runs hide the old.
    pub fn discard_pieces(&self) -> Result<()> {
        let pieces = Piece::list(&self.pieces)?;
        if self.shard.is_none() && !pieces.is_empty() {
            pieces.iter().try_for_each(Piece::remove)?;
            self.say(&format!(
                "Starting afresh: the runs in {} are removed.",
                self.pieces.display()
            ));
        }
        Ok(())
    }

    pub(crate) fn journal(&self, plan: &Plan, sitting: &Sitting) -> Journal {
        let shard = self.shard.unwrap_or(Shard::WHOLE).number();
        Journal::new(self.pieces.clone(), plan.fingerprint(), shard, sitting)
    }
}
