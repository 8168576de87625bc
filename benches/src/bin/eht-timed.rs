//! Our side of `cargo xtask compare`, where `eht` itself would do more work than NumPy does.
//! It prints JSON.

use std::path::Path;
use std::time::Instant;

use anyhow::{Result, bail};
use eht_core::{Options, solve};
use eht_harness::{ProblemFile, Program, Run, RunSettings, paper};
use serde_json::{Value, json};

const NUMPYS_STUDIES: [&str; 3] = ["example2_curves", "example2_profiles", "example3_errors"];

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let answer = match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["ensembles"] => ensembles()?,
        ["solve", file] => one_solve(Path::new(file))?,
        _ => bail!("usage: eht-timed ensembles | eht-timed solve PROBLEM"),
    };
    println!("{answer}");
    Ok(())
}

/// The paper's four solvers on its three ensembles, with nothing stored or drawn.
fn ensembles() -> Result<Value> {
    let start = Instant::now();
    let studies = paper::studies()?.into_iter().filter(|it| NUMPYS_STUDIES.contains(&it.name()));
    let studies = studies.map(|study| study.with_only(&paper::AT_PAPER_SETTINGS)).collect();
    Run::new(studies, RunSettings::default())?
        .execute(Program { version: "", commit: "" }, &|_| ())?;
    Ok(json!({"seconds": start.elapsed().as_secs_f64()}))
}

/// What `eht solve` does with the paper's parameters, timed from when the matrix is in memory.
fn one_solve(path: &Path) -> Result<Value> {
    let file = ProblemFile::read(path)?;
    let start = Instant::now();
    let loss = file.loss()?;
    let solution =
        solve(&file.problem(&*loss)?, &eht_benches::algorithm_1(), &Options::new(), None)?;
    let seconds = start.elapsed().as_secs_f64();
    Ok(json!({"seconds": seconds, "iterations": solution.iterations(), "x": solution.x()}))
}
