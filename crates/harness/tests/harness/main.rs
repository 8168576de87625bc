//! Golden runs, studies and the store.

mod data;
mod ensembles;
mod failures;
mod fairness;
mod golden;
mod grids;
mod own_types;
mod resuming;
mod seams;
mod solvers;
mod sources;
mod studies;

use eht_harness::Plan;
use eht_harness::run::{RunSettings, StudyRun};
use eht_harness::{Result, Study};
use eht_results::{Program, Results};

fn plan(study: &Study) -> Result<Plan> {
    Plan::new(&[study.clone().into_definition()], Program::new("1", "abc", "def"), Some(9))
}

fn execute(study: Study, threads: usize) -> Result<Results> {
    let plan = plan(&study)?;
    let settings = RunSettings { threads: Some(threads), ..RunSettings::default() };
    StudyRun::new(vec![study.into_definition()], plan, settings)?.in_memory()
}

fn run(text: &str, trials: usize, threads: usize) -> Result<Results> {
    execute(Study::parse(text)?.with_trials(trials), threads)
}
