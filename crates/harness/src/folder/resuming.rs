//! What a folder's pieces hold of a plan.

use eht_io::plural;

use super::open::Folder;
use super::piece::{Piece, State};
use crate::entry::Entry;
use crate::error::Result;
use crate::host::Host;
use crate::plan::{Counts, Plan, StoredRuns};

impl Folder<'_> {
    /// Shows `visit` the entries that may belong to `plan`, latest first.
    pub(crate) fn read_entries(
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
            self.warn(format!("{fault}; the runs lost from it count as not done"));
        }
        Ok(())
    }

    /// Says how much of this shard, or of the whole plan, need not be computed.
    fn notify_of_kept_runs(&self, stored: &StoredRuns) {
        let counts @ Counts { finished_runs, finished_trials, trials, .. } =
            stored.counts(self.shard);
        let (runs, folder) = (plural(counts.runs, "run"), self.path.display());
        let complete = format!("complete trials: {finished_trials} of {trials}");
        self.report_progress(format!("Kept {finished_runs} of {runs} from {folder}; {complete}."));
        if counts.runs_to_retry > 0 {
            let runs = plural(counts.runs_to_retry, "run");
            self.report_progress(format!("Trying again {runs} in which a command failed."));
        }
    }

    /// The numbers of the shards that have work left. It says how much is done, unless all of that
    /// is to be computed afresh.
    pub fn unfinished_shards(&self, plan: &Plan, fresh: bool) -> Result<Vec<usize>> {
        Ok(self.starting_point(plan, fresh)?.unfinished_shards(plan.shards))
    }

    /// What a run of `plan` takes as done.
    pub(crate) fn starting_point(&self, plan: &Plan, fresh: bool) -> Result<StoredRuns> {
        let mut stored = StoredRuns::new(plan);
        if fresh {
            return Ok(stored);
        }
        self.read_entries(plan, &mut |_, entry| {
            stored.admit(&entry);
            Ok(())
        })?;
        if !self.is_new {
            self.notify_of_kept_runs(&stored);
        }
        Ok(stored)
    }
}
