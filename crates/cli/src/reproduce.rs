//! `eht reproduce` and `eht report`.

use std::fs;
use std::path::Path;
use std::time::Instant;

use eht_harness::{Error, Program, Result, Results, Run, paper};
use eht_report::Report;
use indicatif::{ProgressBar, ProgressStyle};

use crate::flags::Reproduce;
use crate::{machine, output};

const PROGRAM: Program = Program { version: env!("CARGO_PKG_VERSION"), commit: env!("EHT_COMMIT") };
const RESULTS_FILE: &str = "results.h5";

pub fn run(flags: &Reproduce) -> Result<()> {
    let started = Instant::now();
    let mut studies = paper::studies()?;
    if let Some(trials) = flags.trials {
        studies = studies.into_iter().map(|study| study.with_trials(trials)).collect();
    }
    let run = Run::new(studies, flags.seed, flags.threads)?;
    fs::create_dir_all(&flags.out).map_err(|cause| {
        Error::Input(format!("cannot create the folder {}: {cause}", flags.out.display()))
    })?;
    if cfg!(debug_assertions) {
        output::message("warning: this is a debug build, so its timings mean little");
    }
    machine::warn_of_slow_kernels();
    if flags.threads != Some(1) {
        machine::warn_of_missing_locks();
    }

    let style = ProgressStyle::with_template("{msg:18} {wide_bar} {pos}/{len} trials, {elapsed}");
    let bar =
        ProgressBar::new(run.trials() as u64).with_style(style.expect("the template is valid"));
    let results = run.execute(PROGRAM, &|study| {
        bar.set_message(study.to_owned());
        bar.inc(1);
    });
    bar.finish_and_clear();
    results?.write(&flags.out.join(RESULTS_FILE))?;

    // The report is drawn from the file, which proves that the file holds all that it needs.
    report(&flags.out)?;
    output::message(format_args!(
        "Ran {} trials in {:.1} s.",
        run.trials(),
        started.elapsed().as_secs_f64()
    ));
    Ok(())
}

pub fn report(folder: &Path) -> Result<()> {
    let results = Results::read(&folder.join(RESULTS_FILE))?;
    let report = Report::new(&results)?;
    report.write(folder)?;
    output::result(report.claims_text())?;
    output::message(format_args!("\nThe report is {}.", folder.join("report.html").display()));
    Ok(())
}
