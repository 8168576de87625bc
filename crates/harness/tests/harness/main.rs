//! Golden runs, studies and the store.

mod data;
mod failures;
mod golden;
mod grids;
mod studies;

use eht_harness::{Program, Result, Results, Run, RunSettings, Study};

fn execute(study: Study, threads: usize) -> Result<Results> {
    let settings = RunSettings { seed: Some(9), threads: Some(threads), max_memory: None };
    Run::new(vec![study], settings)?.execute(Program { version: "1", commit: "abc" }, &|_| {})
}

fn run(text: &str, trials: usize, threads: usize) -> Result<Results> {
    execute(Study::parse(text)?.with_trials(trials), threads)
}
