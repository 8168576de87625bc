//! Runs the trials of studies side by side, each on one thread.

mod command;
mod footprint;
mod instance;
mod matrix;
mod outcome;
mod quality;
mod split;
mod stored;
mod trace;
mod trial;

use std::sync::{Mutex, PoisonError};

use eht_core::internal::blas_threads;
use eht_core::set_blas_threads;
use eht_tables::memory::Memory;
use rayon::prelude::*;

use crate::entry::Entry;
use crate::error::{Error, Result, check_count};
use crate::gathering::Gathering;
use crate::plan::{Plan, Shard, Tally};
use crate::provenance::Sitting;
use crate::results::Results;
use crate::study::{Case, Study};
pub use stored::StoredRun;
use trial::Trial;

/// The most trials that run at once. Common builds of OpenBLAS have buffers for no more.
const MAX_THREADS: usize = 64;

/// What may be chosen for a run, beyond its plan.
#[derive(Clone, Copy, Debug, Default)]
pub struct RunSettings {
    /// The most trials to run at once. By default one for each core.
    pub threads: Option<usize>,
    /// The most memory to plan for, in bytes. By default the machine's.
    pub max_memory: Option<f64>,
    /// The share of the trials to run. By default all.
    pub shard: Option<Shard>,
}

impl RunSettings {
    /// Refuses settings that no machine can meet.
    pub fn check(&self) -> Result<()> {
        thread_count(self.threads)?;
        if self.max_memory.is_some_and(|bytes| bytes.is_nan() || bytes <= 0.0) {
            return Err(Error::input("the memory limit must be above 0"));
        }
        Ok(())
    }
}

/// Studies that fit in memory, and are ready to run.
pub struct Run {
    studies: Vec<Study>,
    plan: Plan,
    shard: Option<Shard>,
    threads: usize,
}

impl Run {
    /// Refuses what cannot fit in memory, and takes no more threads than can. `plan` is the one
    /// made from `studies`.
    pub fn new(studies: Vec<Study>, plan: Plan, settings: RunSettings) -> Result<Self> {
        settings.check()?;
        let RunSettings { threads, max_memory, shard } = settings;
        let plan = plan.with_shards(shard.unwrap_or(Shard::WHOLE).count())?;
        let memory = Memory::now().within(max_memory.unwrap_or(f64::INFINITY));
        let threads = thread_count(threads)?.min(footprint::most_workers(&studies, memory)?);
        // A shard holds no results, and they may be merged on a larger machine.
        if shard.is_none() {
            footprint::check_results_fit(&studies, memory)?;
        }
        Ok(Self { studies, plan, shard, threads })
    }

    /// What it is to compute.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// The trials that run at once.
    pub fn threads(&self) -> usize {
        self.threads
    }

    /// Runs every trial of some studies, and stores nothing.
    ///
    /// From here on, BLAS is held at one thread in the whole process.
    pub fn in_memory(studies: Vec<Study>, plan: Plan, threads: Option<usize>) -> Result<Results> {
        let run = Self::new(studies, plan, RunSettings { threads, ..RunSettings::default() })?;
        let (sitting, gathering) =
            (Sitting::here(run.threads), Mutex::new(Gathering::new(&run.plan)));
        let store =
            |entry| gathering.lock().unwrap_or_else(PoisonError::into_inner).add(&sitting, entry);
        run.compute(&Tally::new(&run.plan), &store, &|_| ())?;
        Ok(gathering.into_inner().unwrap_or_else(PoisonError::into_inner).finish())
    }

    /// Computes what `tally` lacks.
    fn compute(
        &self,
        tally: &Tally,
        store: &(dyn Fn(Entry) -> Result<()> + Sync),
        on_trial: &(dyn Fn(&str) + Sync),
    ) -> Result<()> {
        let cases: Vec<_> = cases(&self.studies).zip(self.plan.cases()).collect();
        let run_trial = |(place, number): (usize, usize)| {
            let ((study, case), (planned, planned_case)) = cases[place];
            let (solvers, case_key) = (&planned.solvers[..], planned_case.key);
            let trial = Trial { study, solvers, case, case_key, seed: self.plan.seed, number };
            trial.run(&tally.remainder(place, number), store)?;
            on_trial(study.name());
            Ok(())
        };
        let trials = tally.unfinished(self.shard.unwrap_or(Shard::WHOLE));
        // Trials differ a thousandfold in cost, so each is a task of its own.
        self.pool()?.install(|| trials.into_par_iter().with_max_len(1).try_for_each(run_trial))
    }

    /// A product that starts on one of these threads stays on it.
    fn pool(&self) -> Result<rayon::ThreadPool> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads).build();
        let pool = pool.map_err(|cause| Error::Failed(format!("cannot start threads: {cause}")))?;
        // An OpenMP build of OpenBLAS keeps the setting by thread, and does not lock it.
        let one_at_a_time = Mutex::new(());
        pool.broadcast(|_| {
            let _turn = one_at_a_time.lock();
            set_blas_threads(1);
        });
        match blas_threads() {
            1 => Ok(pool),
            threads => Err(Error::Failed(format!("OpenBLAS stays at {threads} threads, not 1"))),
        }
    }
}

/// The threads asked for, or else one for each core.
pub fn thread_count(asked: Option<usize>) -> Result<usize> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    check_count("threads", asked.unwrap_or(cores.min(MAX_THREADS)), MAX_THREADS)
}

/// In the order of [`Plan::cases`].
fn cases(studies: &[Study]) -> impl Iterator<Item = (&Study, &Case)> {
    studies.iter().flat_map(|study| study.cases.iter().map(move |case| (study, case)))
}
