//! What a folder's pieces hold of a plan.

use eht_io::{Result, plural};

use super::open::Folder;
use super::piece::{Piece, State};
use crate::entry::Entry;
use crate::host::Host;
use crate::plan::{Counts, Plan, StoredRuns};

/// Shows `visit` the entries that may belong to `plan`, latest first.
pub(crate) fn read_entries(
    folder: &Folder<'_>,
    plan: &Plan,
    visit: &mut dyn FnMut(&Host, Entry) -> Result<()>,
) -> Result<()> {
    let (fingerprint, own_number) = (plan.fingerprint(), folder.shard.map(|it| it.number));
    for piece in Piece::list(&folder.pieces)? {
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
        folder.warn(format!("{fault}; the runs lost from it count as not done"));
    }
    Ok(())
}

/// Says how much of this shard, or of the whole plan, need not be computed.
fn notify_of_kept_runs(folder: &Folder<'_>, stored: &StoredRuns) {
    let counts @ Counts { finished_runs, finished_trials, trials, .. } =
        stored.counts(folder.shard);
    let (runs, path) = (plural(counts.runs, "run"), folder.path.display());
    let complete = format!("complete trials: {finished_trials} of {trials}");
    folder.report_progress(format!("Kept {finished_runs} of {runs} from {path}; {complete}."));
    if counts.runs_to_retry > 0 {
        let runs = plural(counts.runs_to_retry, "run");
        folder.report_progress(format!("Trying again {runs} in which a command failed."));
    }
}

/// What a run of `plan` takes as done. It says how much that is, unless the run is `fresh`.
pub fn starting_point(folder: &Folder<'_>, plan: &Plan, fresh: bool) -> Result<StoredRuns> {
    let mut stored = StoredRuns::new(plan);
    if fresh {
        return Ok(stored);
    }
    read_entries(folder, plan, &mut |_, entry| {
        stored.admit(&entry);
        Ok(())
    })?;
    if !folder.is_new {
        notify_of_kept_runs(folder, &stored);
    }
    Ok(stored)
}
