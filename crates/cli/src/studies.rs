//! `eht reproduce`, `run`, `report` and `export`.

use std::fs;
use std::path::Path;
use std::time::Instant;

use eht_harness::{
    Error, Program, RESULTS_FILE, Result, Results, Run, RunSettings, Study, paper, thread_count,
};
use eht_report::Report;
use indicatif::{ProgressBar, ProgressStyle};

use crate::flags::RunFlags;
use crate::{machine, output};

const PROGRAM: Program = Program { version: env!("CARGO_PKG_VERSION"), commit: env!("EHT_COMMIT") };
const DEFAULT_FOLDER: &str = "results";

pub fn reproduce(flags: &RunFlags) -> Result<()> {
    execute(paper::studies()?, flags.out.as_deref().unwrap_or(Path::new(DEFAULT_FOLDER)), flags)
}

pub fn run(file: &Path, flags: &RunFlags) -> Result<()> {
    let study = Study::read(file)?;
    let folder = flags.out.clone().unwrap_or_else(|| Path::new(DEFAULT_FOLDER).join(study.name()));
    execute(vec![study], &folder, flags)
}

fn execute(mut studies: Vec<Study>, folder: &Path, flags: &RunFlags) -> Result<()> {
    let started = Instant::now();
    if let Some(trials) = flags.trials {
        studies = studies.into_iter().map(|study| study.with_trials(trials)).collect();
    }
    let max_memory = flags.max_memory.map(|gigabytes| 1e9 * gigabytes);
    let run =
        Run::new(studies, RunSettings { seed: flags.seed, threads: flags.threads, max_memory })?;
    fs::create_dir_all(folder).map_err(|cause| {
        Error::Input(format!("cannot create the folder {}: {cause}", folder.display()))
    })?;
    warn(&run, flags)?;

    let style = ProgressStyle::with_template("{msg:18} {wide_bar} {pos}/{len} trials, {elapsed}");
    let bar =
        ProgressBar::new(run.trials() as u64).with_style(style.expect("the template is valid"));
    let results = run.execute(PROGRAM, &|study| {
        bar.set_message(study.to_owned());
        bar.inc(1);
    });
    bar.finish_and_clear();
    results?.write(&folder.join(RESULTS_FILE))?;

    // The report is drawn from the file, which proves that the file holds all that it needs.
    report(folder)?;
    output::message(format_args!(
        "Ran {} trial{} in {:.1} s.",
        run.trials(),
        if run.trials() == 1 { "" } else { "s" },
        started.elapsed().as_secs_f64()
    ));
    Ok(())
}

fn warn(run: &Run, flags: &RunFlags) -> Result<()> {
    if cfg!(debug_assertions) {
        output::message("warning: this is a debug build, so its timings mean little");
    }
    machine::warn_of_slow_kernels();
    if run.threads() > 1 {
        machine::warn_of_missing_locks();
    }
    if run.threads() < thread_count(flags.threads)? {
        output::message(format_args!(
            "note: memory limits the trials that run at once to {}",
            run.threads()
        ));
    }
    Ok(())
}

pub fn report(folder: &Path) -> Result<()> {
    let results = Results::read(&folder.join(RESULTS_FILE))?;
    let report = Report::new(&results)?;
    report.write(folder)?;
    output::result(report.digest())?;
    output::message(format_args!("\nThe report is {}.", folder.join("report.html").display()));
    Ok(())
}

pub fn export(folder: &Path) -> Result<()> {
    let results = Results::read(&folder.join(RESULTS_FILE))?;
    output::stream(|out| eht_report::export(&results, out))
}
