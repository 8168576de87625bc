//! A run into a folder, which computes only what the folder lacks.

use std::path::Path;

use eht_io::Result;

use super::recheck::recheck;
use super::study_run::StudyRun;
use crate::folder::{Folder, Notify, start_afresh, starting_point};
use crate::host::Host;
use crate::plan::StoredRuns;

/// Takes the folder, and finds what it holds of this run. A `fresh` run uses none of that.
pub fn resume<'a>(
    run: &StudyRun,
    path: &Path,
    fresh: bool,
    notify: Notify<'a>,
) -> Result<(Folder<'a>, StoredRuns)> {
    let needs_recheck = !fresh && run.plan.has_commands() && Folder::has_begun(path);
    let folder = match run.shard {
        Some(shard) => {
            // While other shards run, the first of them has done this.
            if needs_recheck && let Ok(folder) = Folder::lock_before_shards(path, notify) {
                recheck(run, &folder)?;
            }
            // A fresh shard moves nothing aside: its new runs hide the old.
            Folder::share(path, &run.plan, shard, notify)?
        }
        None => {
            let folder = Folder::lock(path, notify)?;
            if fresh {
                start_afresh(&folder)?;
            } else if needs_recheck {
                recheck(run, &folder)?;
            }
            folder
        }
    };
    folder.set_plan(&run.plan)?;
    let stored = starting_point(&folder, &run.plan, fresh)?;
    Ok((folder, stored))
}

/// Computes the rest. From here on, BLAS is held at one thread in the whole process.
pub fn complete(run: &StudyRun, folder: &Folder<'_>, stored: &StoredRuns) -> Result<()> {
    let journal = folder.journal(&run.plan, Host::here(run.threads));
    journal.during(|| run.compute(stored, &|entry| journal.add(entry)))
}
