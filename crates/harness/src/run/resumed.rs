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
        let folder = match self.shard {
            Some(shard) => Folder::share(path, &self.plan, shard, notify)?,
            None => Folder::lock(path, notify)?,
        };
        if fresh && self.shard.is_none() {
            folder.move_aside_newer()?;
        }
        folder.set_plan(&self.plan)?;
        let stored = folder.starting_point(&self.plan, fresh)?;
        if fresh {
            folder.discard_pieces()?;
        }
        Ok((folder, stored))
    }

    /// Computes the rest. From here on, BLAS is held at one thread in the whole process.
    pub fn complete(&self, folder: &Folder<'_>, stored: &StoredRuns) -> Result<()> {
        let journal = folder.journal(&self.plan, Host::here(self.threads));
        journal.during(|| self.compute(stored, &|entry| journal.add(entry)))
    }
}
