//! `eht reproduce`, `run`, `merge`, `report` and `export`.

mod flags;

use std::path::Path;
use std::time::Instant;

use eht_harness::internal::{
    Folder, Plan, Program, RESULTS_FILE, Results, Run, RunSettings, paper, plural, thread_count,
};
use eht_harness::{Error, Result, Study};
use eht_report::Report;
use indicatif::{ProgressBar, ProgressStyle};

use crate::{machine, output, slurm};
pub use flags::{RunFlags, SlurmFlags};

const DEFAULT_FOLDER: &str = "results";

pub fn reproduce(flags: &RunFlags) -> Result<()> {
    let folder = flags.out.as_deref().unwrap_or(Path::new(DEFAULT_FOLDER));
    start(None, paper::studies()?, folder, flags)
}

pub fn run(file: &Path, flags: &RunFlags) -> Result<()> {
    let study = Study::read(file)?;
    let folder = flags.out.clone().unwrap_or_else(|| Path::new(DEFAULT_FOLDER).join(study.name()));
    start(Some(file), vec![study], &folder, flags)
}

fn start(
    file: Option<&Path>,
    mut studies: Vec<Study>,
    folder: &Path,
    flags: &RunFlags,
) -> Result<()> {
    if let Some(trials) = flags.trials {
        studies = studies.into_iter().map(|study| study.with_trials(trials)).collect();
    }
    let program = Program::new(env!("CARGO_PKG_VERSION"), env!("EHT_COMMIT"), env!("EHT_CODE"));
    let plan = Plan::new(&studies, program, flags.seed)?;
    let max_memory = flags.max_memory.map(|gigabytes| 1e9 * gigabytes);
    let settings = RunSettings { threads: flags.threads, max_memory, shard: flags.shard };
    if flags.slurm.submit {
        settings.check()?;
        return slurm::submit(file, plan, folder, flags);
    }
    let run = Run::new(studies, plan, settings)?;
    if flags.submitted_plan.as_ref().is_some_and(|it| *it != run.plan().fingerprint()) {
        return Err(Error::Input(
            "the study, a file that it names or eht itself is not what it was when this job was \
             submitted; submit it again"
                .to_owned(),
        ));
    }
    execute(&run, folder, flags)
}

fn execute(run: &Run, path: &Path, flags: &RunFlags) -> Result<()> {
    let started = Instant::now();
    let stored = run.resume(path, flags.fresh, &|text| output::message(text))?;
    let counts = stored.counts();
    warn(run, flags)?;

    let style = ProgressStyle::with_template("{msg:18} {wide_bar} {pos}/{len} trials, {elapsed}");
    let bar = ProgressBar::new(counts.trials as u64).with_position(counts.finished_trials as u64);
    let bar = bar.with_style(style.expect("the template is valid"));
    let folder = stored.complete(&|study| {
        bar.set_message(study.to_owned());
        bar.inc(1);
    });
    bar.finish_and_clear();
    let folder = folder.map_err(with_way_on)?;
    if flags.shard.is_none() {
        merge_and_report(&folder, path).map_err(with_way_on)?;
    }

    output::message(match counts.trials - counts.finished_trials {
        0 if counts.trials > 0 => {
            "Nothing was left to compute; --fresh computes it again.".to_owned()
        }
        trials => format!(
            "Computed {} ({}) in {:.1} s.",
            plural(counts.runs - counts.finished_runs, "run"),
            plural(trials, "trial"),
            started.elapsed().as_secs_f64()
        ),
    });
    if let Some(shard) = flags.shard {
        output::message(format_args!(
            "Shard {shard} is done. Once all are, `eht merge` on {} makes the results.",
            path.display()
        ));
    }
    Ok(())
}

fn with_way_on(error: Error) -> Error {
    match error {
        Error::Failed(cause) => Error::Failed(format!(
            "{cause}\nThe runs that reached the disk are kept. The same command, without --fresh, \
             goes on from them."
        )),
        input => input,
    }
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

pub fn merge(path: &Path) -> Result<()> {
    merge_and_report(&Folder::hold_to_merge(path, &|text| output::message(text))?, path)
}

pub fn merge_and_report(folder: &Folder<'_>, path: &Path) -> Result<()> {
    folder.merge()?;
    // The report is drawn from the file, which proves that the file holds all that it needs.
    report(path)
}

pub fn report(folder: &Path) -> Result<()> {
    let results = read_results(folder)?;
    let report = Report::new(&results)?;
    report.write(folder)?;
    output::result(report.digest())?;
    output::message(format_args!("\nThe report is {}.", folder.join("report.html").display()));
    Ok(())
}

pub fn export(folder: &Path) -> Result<()> {
    let results = read_results(folder)?;
    output::stream(|out| eht_report::export(&results, out))
}

fn read_results(folder: &Path) -> Result<Results> {
    let file = folder.join(RESULTS_FILE);
    if !file.exists() && Folder::has_begun(folder) {
        return Err(Error::Input(format!(
            "{} has no {RESULTS_FILE} yet; finish its run, or `eht merge` its shards",
            folder.display()
        )));
    }
    Results::read(&file)
}
