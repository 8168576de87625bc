//! Runs a study from a user's program, into a folder or into memory.

use std::io::{Write, stderr};
use std::path::Path;

use ndarray::ArrayViewD;

use crate::error::{Error, Result};
use crate::host::this_executable;
use crate::plan::Plan;
use crate::run::{RunSettings, StudyRun};
use crate::study::Study;

impl Study {
    /// Runs the study on every core, and writes `results.h5` into `folder`. `eht report` draws it.
    ///
    /// As `eht run` does, it keeps the runs that the folder already has, and says so on stderr.
    /// Runs of another build of your program are never kept. From here on, OpenBLAS is held at one
    /// thread in the whole process.
    pub fn run(self, folder: impl AsRef<Path>) -> Result<()> {
        let run = self.planned()?;
        let notify = |message: &eht_io::Diagnostic| drop(writeln!(stderr(), "{message}"));
        let (folder, stored) = run.resume(folder.as_ref(), false, &notify)?;
        run.complete(&folder, &stored)?;
        folder.merge()
    }

    /// Like [`run`](Self::run), but stores nothing, and returns the results.
    pub fn results(self) -> Result<Results> {
        self.planned()?.in_memory().map(Results)
    }

    fn planned(self) -> Result<StudyRun> {
        let program = this_executable().map_err(|cause| {
            Error::Failed(format!("cannot read this program, to tell it from others: {cause}"))
        })?;
        let plan = Plan::new(std::slice::from_ref(&self), program, None)?;
        StudyRun::new(vec![self], plan, RunSettings::default())
    }
}

/// What [`Study::results`] returns. The manual's page *Results* defines every measure.
#[derive(Clone, Debug)]
pub struct Results(eht_results::Results);

impl Results {
    /// The label of each case. A case goes by its place in this list.
    pub fn cases(&self) -> Vec<&str> {
        self.0.studies[0].cases.iter().map(|case| case.id.label.as_str()).collect()
    }

    /// A measure such as `objective` or `x`, for the solver with this label. Its first axis is the
    /// trial.
    pub fn measure(&self, case: usize, solver: &str, name: &str) -> Result<ArrayViewD<'_, f64>> {
        Ok(self.solver(case, solver)?.measures.array(name)?)
    }

    /// That solver's status in each trial, such as `stationary`.
    pub fn statuses(&self, case: usize, solver: &str) -> Result<&[String]> {
        Ok(&self.solver(case, solver)?.status)
    }

    /// Writes them to an HDF5 file, as [`Study::run`] does.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        Ok(self.0.write(path.as_ref())?)
    }

    fn solver(&self, case: usize, label: &str) -> Result<&eht_results::SolverResults> {
        let found = self.0.studies[0].cases.get(case);
        Ok(found.ok_or_else(|| Error::Input(format!("there is no case {case}")))?.solver(label)?)
    }
}
