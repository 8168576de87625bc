//! A run into a folder, which computes only what the folder lacks.

use std::path::Path;

use super::study_run::StudyRun;
use crate::error::Result;
use crate::folder::{Folder, Notify};
use crate::host::Host;
use crate::plan::{Counts, Shard, StoredRuns};

/// A run that holds its folder, and knows what is left to do.
pub struct ResumedRun<'a> {
    run: &'a StudyRun,
    folder: Folder<'a>,
    stored: StoredRuns,
}

impl StudyRun {
    /// Takes the folder, and finds what it holds of this run. A `fresh` run uses none of that.
    pub fn resume<'a>(
        &'a self,
        path: &Path,
        fresh: bool,
        notify: Notify<'a>,
    ) -> Result<ResumedRun<'a>> {
        let folder = match self.shard {
            Some(shard) => Folder::share(path, &self.plan, shard, notify)?,
            None => Folder::lock(path, notify)?,
        };
        folder.set_plan(&self.plan)?;
        let stored = folder.starting_point(&self.plan, fresh)?;
        if fresh {
            folder.discard_pieces()?;
        }
        Ok(ResumedRun { run: self, folder, stored })
    }
}

impl<'a> ResumedRun<'a> {
    /// How much of its work was done before.
    pub fn counts(&self) -> Counts {
        self.stored.counts(self.run.shard.unwrap_or(Shard::WHOLE))
    }

    /// Computes the rest. The folder comes back still locked, for its merge.
    ///
    /// From here on, BLAS is held at one thread in the whole process.
    pub fn complete(self) -> Result<Folder<'a>> {
        let journal = self.folder.journal(&self.run.plan, Host::here(self.run.threads));
        journal.during(|| self.run.compute(&self.stored, &|entry| journal.add(entry)))?;
        Ok(self.folder)
    }
}
