//! A run into a folder, which computes only what the folder lacks.

use std::path::Path;

use super::study_run::StudyRun;
use crate::error::Result;
use crate::folder::{Folder, Notify};
use crate::host::Host;
use crate::plan::StoredRuns;

impl StudyRun {
    /// Takes the folder, and finds what it holds of this run. A `fresh` run uses none of that.
    pub fn resume<'a>(
        &self,
        path: &Path,
        fresh: bool,
        notify: Notify<'a>,
    ) -> Result<(Folder<'a>, StoredRuns)> {
        let needs_recheck = !fresh && self.plan.has_commands() && Folder::has_begun(path);
        let folder = match self.shard {
            Some(shard) => {
                // While other shards run, the first of them has done this.
                if needs_recheck && let Ok(folder) = Folder::lock_before_shards(path, notify) {
                    self.recheck(&folder)?;
                }
                // A fresh shard moves nothing aside: its new runs hide the old.
                Folder::share(path, &self.plan, shard, notify)?
            }
            None => {
                let folder = Folder::lock(path, notify)?;
                if fresh {
                    folder.start_afresh()?;
                } else if needs_recheck {
                    self.recheck(&folder)?;
                }
                folder
            }
        };
        folder.set_plan(&self.plan)?;
        let stored = folder.starting_point(&self.plan, fresh)?;
        Ok((folder, stored))
    }

    /// Computes the rest. From here on, BLAS is held at one thread in the whole process.
    pub fn complete(&self, folder: &Folder<'_>, stored: &StoredRuns) -> Result<()> {
        let journal = folder.journal(&self.plan, Host::here(self.threads));
        journal.during(|| self.compute(stored, &|entry| journal.add(entry)))
    }
}
