//! Runs the trials of studies side by side, each on one thread.

mod instance;
mod record;
mod trace;
mod trial;

use std::sync::Mutex;

use eht_core::openblas;
use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::provenance::{Program, Provenance};
use crate::results::{Results, StudyResults};
use crate::study::{Case, Study};
use trial::{Trial, collect_case};

/// The most trials that a case may have. All results are held in memory.
pub const MAX_TRIALS: usize = 10_000;

/// The most trials that run at once. Common builds of OpenBLAS have buffers for no more.
pub const MAX_THREADS: usize = 64;

/// Studies that have been checked, and are ready to run.
pub struct Run {
    studies: Vec<(Study, Vec<Case>)>,
    seed: u64,
    threads: usize,
}

impl Run {
    /// A run on `threads` threads, or else on every core.
    pub fn new(studies: Vec<Study>, seed: u64, threads: Option<usize>) -> Result<Self> {
        let threads = thread_count(threads)?;
        let plan = |study: Study| {
            check_count("trials", study.trials, MAX_TRIALS)?;
            study.solvers.iter().try_for_each(|solver| solver.build().map(drop))?;
            study.data.cases().map(|cases| (study, cases))
        };
        Ok(Self { studies: studies.into_iter().map(plan).collect::<Result<_>>()?, seed, threads })
    }

    /// The number of instances to solve.
    pub fn trials(&self) -> usize {
        self.studies.iter().map(|(study, cases)| study.trials * cases.len()).sum()
    }

    /// Runs every trial, and calls `on_trial` with the study's name as each one ends.
    ///
    /// From here on, BLAS is held at one thread in the whole process.
    pub fn execute(&self, program: Program, on_trial: &(dyn Fn(&str) + Sync)) -> Result<Results> {
        let mut jobs = Vec::with_capacity(self.trials());
        for (study, cases) in &self.studies {
            for case in cases {
                jobs.extend((0..study.trials).map(|number| (study, case, number)));
            }
        }
        let run_job = |(study, case, number): (&Study, &Case, usize)| {
            let trial = Trial::run(study, case, self.seed, number);
            on_trial(&study.name);
            trial.map_err(|error| {
                error.within(format!("{}/{}, trial {number}", study.name, case.name))
            })
        };
        // Trials differ a thousandfold in cost, so each is a task of its own.
        let trials: Result<Vec<Trial>> =
            self.pool()?.install(|| jobs.into_par_iter().with_max_len(1).map(run_job).collect());

        let mut trials = trials?.into_iter();
        let studies = self.studies.iter().map(|(study, cases)| StudyResults {
            name: study.name.clone(),
            text: study.text.clone(),
            cases: cases
                .iter()
                .map(|case| collect_case(study, case, trials.by_ref().take(study.trials).collect()))
                .collect(),
        });
        let provenance = Provenance::of_this_run(program, self.seed, self.threads);
        Ok(Results { provenance, studies: studies.collect() })
    }

    /// A product that starts on one of these threads stays on it.
    fn pool(&self) -> Result<rayon::ThreadPool> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads).build();
        let pool = pool.map_err(|cause| Error::Failed(format!("cannot start threads: {cause}")))?;
        // An OpenMP build of OpenBLAS keeps the setting by thread, and does not lock it.
        let one_at_a_time = Mutex::new(());
        pool.broadcast(|_| {
            let _turn = one_at_a_time.lock();
            openblas::set_threads(1);
        });
        match openblas::threads() {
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

fn check_count(name: &str, count: usize, most: usize) -> Result<usize> {
    if (1..=most).contains(&count) {
        return Ok(count);
    }
    Err(Error::Input(format!("{name} is {count}, but must be from 1 to {most}")))
}
