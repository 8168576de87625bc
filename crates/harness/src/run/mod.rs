//! Runs the trials of studies side by side, each on one thread.

mod command;
mod footprint;
mod instance;
mod matrix;
mod outcome;
mod quality;
mod record;
mod split;
mod trace;
mod trial;

use std::path::Path;
use std::sync::Mutex;

use eht_core::openblas;
use eht_tables::memory::Memory;
use rayon::prelude::*;

use crate::RESULTS_FILE;
use crate::error::{Error, Result};
use crate::provenance::{Program, Provenance};
use crate::results::{Results, StudyResults};
use crate::study::{Case, Study};
pub(crate) use outcome::{FAILED, PANICKED};
use trial::{Trial, collect_case};

/// The most trials that a case may have. All results are held in memory.
pub const MAX_TRIALS: usize = 10_000;

/// The most trials that run at once. Common builds of OpenBLAS have buffers for no more.
pub const MAX_THREADS: usize = 64;

/// What may be chosen for a run, beyond its studies.
#[derive(Clone, Copy, Debug, Default)]
pub struct RunSettings {
    /// The seed of all data. By default the first study's.
    pub seed: Option<u64>,
    /// The most trials to run at once. By default one for each core.
    pub threads: Option<usize>,
    /// The most memory to plan for, in bytes. By default the machine's.
    pub max_memory: Option<f64>,
}

/// Studies that fit in memory, and are ready to run.
pub struct Run {
    studies: Vec<Study>,
    seed: u64,
    threads: usize,
}

impl Study {
    /// Runs the study on every core, and writes `results.h5` into `folder`. `eht report` draws it.
    pub fn run(self, folder: impl AsRef<Path>) -> Result<Results> {
        let (run, folder) = (Run::new(vec![self], RunSettings::default())?, folder.as_ref());
        std::fs::create_dir_all(folder).map_err(|cause| Error::writing(folder, cause))?;
        let program = Program { version: env!("CARGO_PKG_VERSION"), commit: "unknown" };
        let results = run.execute(program, &|_| ())?;
        results.write(&folder.join(RESULTS_FILE))?;
        Ok(results)
    }
}

impl Run {
    /// Refuses what cannot fit in memory, and takes no more threads than can.
    pub fn new(studies: Vec<Study>, settings: RunSettings) -> Result<Self> {
        let threads = thread_count(settings.threads)?;
        for study in &studies {
            check_count("trials", study.trials, MAX_TRIALS)?;
            if study.solvers.is_empty() {
                return Err(Error::input("a study needs at least one [[solver]]"));
            }
        }
        if settings.max_memory.is_some_and(|bytes| bytes.is_nan() || bytes <= 0.0) {
            return Err(Error::input("the memory limit must be above 0"));
        }
        let memory = Memory::now().within(settings.max_memory.unwrap_or(f64::INFINITY));
        let threads = threads.min(footprint::most_workers(&studies, memory)?);
        let seed = settings.seed.or(studies.first().map(|study| study.seed)).unwrap_or_default();
        Ok(Self { studies, seed, threads })
    }

    /// The number of instances to solve.
    pub fn trials(&self) -> usize {
        self.studies
            .iter()
            .flat_map(|study| study.cases.iter().map(|case| study.trials_of(case)))
            .sum()
    }

    /// The trials that run at once.
    pub fn threads(&self) -> usize {
        self.threads
    }

    /// Runs every trial, and calls `on_trial` with the study's name as each one ends.
    ///
    /// From here on, BLAS is held at one thread in the whole process.
    pub fn execute(&self, program: Program, on_trial: &(dyn Fn(&str) + Sync)) -> Result<Results> {
        let mut jobs = Vec::with_capacity(self.trials());
        for study in &self.studies {
            for case in &study.cases {
                jobs.extend((0..study.trials_of(case)).map(|number| (study, case, number)));
            }
        }
        let run_job = |(study, case, number): (&Study, &Case, usize)| {
            let trial = Trial::run(study, case, self.seed, number);
            on_trial(study.name());
            trial.map_err(|error| error.within(format!("{}, trial {number}", case.id.label)))
        };
        // Trials differ a thousandfold in cost, so each is a task of its own.
        let trials: Result<Vec<Trial>> =
            self.pool()?.install(|| jobs.into_par_iter().with_max_len(1).map(run_job).collect());

        let mut trials = trials?.into_iter();
        let studies = self.studies.iter().map(|study| StudyResults {
            id: study.id.clone(),
            text: study.text.clone(),
            criteria: study.criteria,
            cases: study
                .cases
                .iter()
                .map(|case| {
                    collect_case(study, case, trials.by_ref().take(study.trials_of(case)).collect())
                })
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
