//! What a folder's pieces hold of a plan.

use std::fs;

use eht_io::plural;

use super::frame;
use super::open::Folder;
use super::piece::{Piece, State};
use crate::entry::Entry;
use crate::error::{Error, Result};
use crate::host::Host;
use crate::plan::{Counts, Plan, StoredRuns};

impl Folder<'_> {
    /// Shows `visit` the entries that may belong to `plan`, latest first.
    pub(super) fn read_entries(
        &self,
        plan: &Plan,
        visit: &mut dyn FnMut(&Host, Entry) -> Result<()>,
    ) -> Result<()> {
        let (fingerprint, own_number) = (plan.fingerprint(), self.shard.map(|it| it.number));
        for piece in Piece::list(&self.pieces)? {
            let writer = piece.shard_in(&fingerprint);
            // Another shard may be writing its piece now, and that holds none of our trials.
            if own_number.zip(writer).is_some_and(|(own, writer)| own != writer) {
                continue;
            }
            let fault = match piece.read(visit)? {
                State::Whole => continue,
                State::Unreadable(cause) => format!("cannot be read: {cause}"),
                State::Damaged(intact) => {
                    if own_number.is_none() || own_number == writer {
                        // If there is no room to repair it, it is only named again.
                        let _ = piece.repair(&intact);
                    }
                    "is damaged or cut short".to_owned()
                }
            };
            let fault = format!("{} {fault}", piece.path.display());
            self.notify(&format!("warning: {fault}; the runs lost from it count as not done"));
        }
        Ok(())
    }

    /// Says how much of this shard, or of the whole plan, need not be computed.
    fn notify_of_kept_runs(&self, stored: &StoredRuns) {
        let counts @ Counts { finished_runs, finished_trials, trials, .. } =
            stored.counts(self.shard);
        let (runs, folder) = (plural(counts.runs, "run"), self.path.display());
        let complete = format!("complete trials: {finished_trials} of {trials}");
        self.notify(&format!("Kept {finished_runs} of {runs} from {folder}; {complete}."));
        if counts.runs_to_retry > 0 {
            let runs = plural(counts.runs_to_retry, "run");
            self.notify(&format!("Trying again {runs} in which a command failed."));
        }
    }

    /// The numbers of the shards that have work left. It says how much is done, unless all of that
    /// is to be computed afresh.
    pub fn unfinished_shards(&self, plan: &Plan, fresh: bool) -> Result<Vec<usize>> {
        Ok(self.starting_point(plan, fresh)?.unfinished_shards(plan.shards))
    }

    /// What a run of `plan` takes as done. Even a fresh one reads the pieces, so that it removes
    /// none of a newer format.
    pub(crate) fn starting_point(&self, plan: &Plan, fresh: bool) -> Result<StoredRuns> {
        let mut stored = StoredRuns::new(plan);
        self.read_entries(plan, &mut |_, entry| {
            stored.admit(&entry);
            Ok(())
        })?;
        if fresh {
            return Ok(StoredRuns::new(plan));
        }
        if !self.is_new {
            self.notify_of_kept_runs(&stored);
        }
        Ok(stored)
    }

    /// Moves the files that name a newer format to `earlier`. One flipped bit looks the same, and
    /// must not block a fresh start.
    pub fn move_aside_newer(&self) -> Result<()> {
        let files = fs::read_dir(&self.pieces).map_err(|it| Error::reading(&self.pieces, it))?;
        let mut newer: Vec<_> = files.flatten().collect();
        newer.retain(|file| fs::read(file.path()).is_ok_and(|bytes| frame::split(&bytes).is_err()));
        for file in newer {
            let (old, new) = (file.path(), self.free_place()?.join(file.file_name()));
            fs::rename(&old, &new).map_err(|cause| Error::writing(&new, cause))?;
            let [old, new] = [&old, &new].map(|path| path.display());
            self.notify(&format!(
                "note: {old} is damaged or of a newer format, and is moved to {new}."
            ));
        }
        Ok(())
    }

    /// Removes every stored run. A shard removes none: its new runs hide the old.
    pub fn discard_pieces(&self) -> Result<()> {
        let pieces = Piece::list(&self.pieces)?;
        if self.shard.is_none() && !pieces.is_empty() {
            pieces.iter().try_for_each(Piece::remove)?;
            let folder = self.pieces.display();
            self.notify(&format!("Starting afresh: the runs in {folder} are removed."));
        }
        Ok(())
    }
}
