//! Shares the trials among threads.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use eht_io::memory::Memory;
use eht_io::{Error, Result, check_count, ensure};
use eht_linalg::openblas::{blas_threads, set_blas_threads};
use eht_linalg::threads::safe_threads;
use eht_results::Results;
use rayon::prelude::*;

use super::footprint::{cases, most_workers};
use super::trial::Trial;
use crate::entry::Entry;
use crate::host::Host;
use crate::plan::{Plan, Shard, StoredRuns};
use crate::results_builder::ResultsBuilder;
use crate::study::Definition;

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
        ensure!(
            self.max_memory.is_none_or(|bytes| bytes > 0.0),
            "the memory limit must be above 0"
        );
        Ok(())
    }
}

/// Studies that fit in memory, and are ready to run.
pub struct StudyRun {
    pub(super) studies: Vec<Definition>,
    /// What it is to compute.
    pub plan: Plan,
    pub(super) shard: Option<Shard>,
    /// The trials that run at once.
    pub threads: usize,
}

impl StudyRun {
    /// Refuses what cannot fit in memory, and takes no more threads than can. `plan` is the one
    /// made from `studies`.
    pub fn new(studies: Vec<Definition>, plan: Plan, settings: RunSettings) -> Result<Self> {
        settings.check()?;
        let RunSettings { threads, max_memory, shard } = settings;
        let plan = plan.with_shards(shard.map_or(1, |shard| shard.count))?;
        let memory = Memory::now().within(max_memory.unwrap_or(f64::INFINITY));
        // A shard holds no results, and they may be merged on a larger machine.
        let threads = most_workers(&studies, memory, thread_count(threads)?, shard.is_none())?;
        Ok(Self { studies, plan, shard, threads })
    }

    /// Runs every trial, and stores nothing.
    ///
    /// From here on, BLAS is held at one thread in the whole process.
    pub fn in_memory(&self) -> Result<Results> {
        let (host, builder) =
            (Host::here(self.threads), Mutex::new(ResultsBuilder::new(&self.plan)));
        let store =
            |entry| builder.lock().unwrap_or_else(PoisonError::into_inner).add(&host, entry);
        self.compute(&StoredRuns::new(&self.plan), &store)?;
        Ok(builder.into_inner().unwrap_or_else(PoisonError::into_inner).finish())
    }

    /// Computes what `stored` lacks.
    pub(super) fn compute(
        &self,
        stored: &StoredRuns,
        store: &(dyn Fn(Entry) -> Result<()> + Sync),
    ) -> Result<()> {
        let counts = stored.counts(self.shard);
        let finished = AtomicUsize::new(counts.finished_trials);
        let trial_at = self.trials();
        let run_trial = |(place, number): (usize, usize)| {
            let trial = trial_at(place, number);
            let study = trial.study;
            trial.run(&stored.remaining(place, number), store)?;
            study.control.report(&study.id.name, 1 + finished.fetch_add(1, Relaxed), counts.trials);
            Ok(())
        };
        let trials = stored.unfinished(self.shard);
        // Trials differ a thousandfold in cost, so each is a task of its own.
        self.pool()?.install(|| trials.into_par_iter().with_max_len(1).try_for_each(run_trial))
    }

    /// Gives the trial of a case's place and a number.
    pub(super) fn trials<'a>(&'a self) -> impl Fn(usize, usize) -> Trial<'a> {
        let cases: Vec<_> = cases(&self.studies).zip(self.plan.cases()).collect();
        move |place, number| {
            let ((study, case), (planned, planned_case)) = cases[place];
            let (solvers, case_key) = (&planned.solvers[..], planned_case.key);
            Trial { study, solvers, case, case_key, seed: self.plan.seed, number }
        }
    }

    /// Threads for whole trials. A matrix product that starts on one of them is not shared further.
    pub(super) fn pool(&self) -> Result<rayon::ThreadPool> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads).build();
        let pool = pool.map_err(|cause| Error::Failed(format!("cannot start threads: {cause}")))?;
        // An OpenMP build of OpenBLAS keeps the setting by thread. Reading it takes a product, which
        // must not run while another thread sets its own.
        let one_at_a_time = Mutex::new(());
        let counts = pool.broadcast(|_| {
            let _turn = one_at_a_time.lock();
            set_blas_threads(1);
            blas_threads()
        });
        match counts.into_iter().max() {
            Some(threads @ 2..) => Err(Error::Failed(format!(
                "OpenBLAS stays at {threads} threads, not 1; set OMP_NUM_THREADS=1"
            ))),
            _ => Ok(pool),
        }
    }
}

/// The threads asked for, or else one for each core, as far as BLAS allows.
pub fn thread_count(asked: Option<usize>) -> Result<usize> {
    let cores = || std::thread::available_parallelism().map_or(1, usize::from).min(MAX_THREADS);
    check_count("threads", asked.unwrap_or_else(cores), MAX_THREADS).map(safe_threads)
}
