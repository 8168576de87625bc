//! A run into a folder, which computes only what the folder lacks.

use std::io::{Write, stderr};
use std::path::Path;

use super::{Run, RunSettings};
use crate::error::{Error, Result};
use crate::folder::{Folder, Say};
use crate::plan::{Counts, Plan, Shard, Tally};
use crate::provenance::{Program, Sitting};
use crate::study::Study;

/// A run that holds its folder, and knows what is left to do.
pub struct StoredRun<'a> {
    run: &'a Run,
    folder: Folder<'a>,
    tally: Tally,
}

impl Run {
    /// Takes the folder, and finds what it holds of this run. A `fresh` run uses none of that.
    pub fn resume<'a>(&'a self, path: &Path, fresh: bool, say: Say<'a>) -> Result<StoredRun<'a>> {
        let folder = match self.shard {
            Some(shard) => Folder::share(path, &self.plan, shard, say)?,
            None => Folder::hold(path, say)?,
        };
        folder.adopt(&self.plan)?;
        let tally = folder.starting_point(&self.plan, fresh)?;
        if fresh {
            folder.discard_pieces()?;
        }
        Ok(StoredRun { run: self, folder, tally })
    }
}

impl<'a> StoredRun<'a> {
    /// How much of its work was done before.
    pub fn counts(&self) -> Counts {
        self.tally.counts(self.run.shard.unwrap_or(Shard::WHOLE))
    }

    /// Computes the rest, and calls `on_trial` with the study's name as each trial ends. The
    /// folder comes back still held, for its merge.
    ///
    /// From here on, BLAS is held at one thread in the whole process.
    pub fn complete(self, on_trial: &(dyn Fn(&str) + Sync)) -> Result<Folder<'a>> {
        let journal = self.folder.journal(&self.run.plan, &Sitting::here(self.run.threads));
        journal.during(|| self.run.compute(&self.tally, &|entry| journal.add(&entry), on_trial))?;
        Ok(self.folder)
    }
}

impl Study {
    /// Runs the study on every core, and writes `results.h5` into `folder`. `eht report` draws it.
    ///
    /// As `eht run` does, it keeps the runs that the folder already has, and says so on stderr.
    /// Runs of another build of your program are never kept. From here on, OpenBLAS is held at one
    /// thread in the whole process.
    pub fn run(self, folder: impl AsRef<Path>) -> Result<()> {
        let program = Program::of_this_executable().map_err(|cause| {
            Error::Failed(format!("cannot read this program, to tell it from others: {cause}"))
        })?;
        let studies = vec![self];
        let plan = Plan::new(&studies, program, None)?;
        let run = Run::new(studies, plan, RunSettings::default())?;
        let say = |message: &str| drop(writeln!(stderr(), "{message}"));
        run.resume(folder.as_ref(), false, &say)?.complete(&|_| ())?.merge()
    }
}
