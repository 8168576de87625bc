//! Runs that are killed, and runs that meet.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rustix::process::{Pid, Signal, kill_process};

use crate::stored::{
    STUDY, assert_as_if_unbroken, assert_same_results, contents, files, folder_with, pieces,
    wait_until, waiting_solver,
};
use crate::{Outcome, eht, exported, finish, start, with_hdf5};

fn kept(outcome: &Outcome) -> Option<usize> {
    outcome.stderr.split_once("Kept ")?.1.split(' ').next()?.parse().ok()
}

/// Kills the command at random moments. It makes some progress first, however slow the machine.
fn kill_and_resume(folder: &Path, command: &str, seed: u64) {
    let (out, arguments) = (folder.join("out"), format!("{command} --out out --threads 1"));
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut counts = Vec::new();
    for round in 0..8 {
        let child = start(folder, &arguments);
        match round {
            2 => wait_until(|| !pieces(&out).is_empty()),
            // The last kills fall where results.h5 and the report are replaced.
            5.. => {
                counts.extend(kept(&finish(child)));
                let mut child = start(folder, &arguments);
                std::thread::sleep(Duration::from_millis(random.random_range(0..400)));
                child.kill().unwrap();
                finish(child);
                assert!(contents(&out).contains_key("/format_version"));
                continue;
            }
            _ => std::thread::sleep(Duration::from_millis(random.random_range(0..900))),
        }
        let signal = if random.random() { Signal::KILL } else { Signal::INT };
        kill_process(Pid::from_child(&child), signal).unwrap();
        counts.extend(kept(&finish(child)));
    }
    assert!(counts.is_sorted(), "a run was lost: {counts:?}");
    eht(folder, &arguments).assert_says("Nothing was left to compute");

    let unbroken = folder.join("unbroken");
    eht(folder, &format!("{command} --out unbroken")).assert_says("Computed");
    assert_same_results(&out, &unbroken);
    let beside_pieces =
        |out| files(out).into_iter().filter(|it| !it.starts_with("pieces")).collect::<Vec<_>>();
    assert_eq!(beside_pieces(&out), beside_pieces(&unbroken));
}

#[test]
fn a_study_that_is_killed_at_random_ends_as_an_unbroken_one() {
    let study = "trials = 150\nproblem.lambda = 0.05\n[[solver]]\nmethod = ['iht', 'eht', 'auto']\n\
                 [data.regression]\nrows = [150, 300]\ncolumns = 100\nsparsity = 0.1";
    kill_and_resume(folder_with(study).path(), "run s.toml", 1);
}

#[test]
fn so_does_a_reproduction() {
    kill_and_resume(folder_with("").path(), "reproduce --trials 2", 2);
}

#[test]
fn a_busy_folder_is_refused_until_its_process_dies_and_finished_runs_outlive_it() {
    let folder = folder_with(&format!("{STUDY}{}", waiting_solver()));
    let (folder, run) = (folder.path(), "run s.toml --out out --threads 1");
    fs::write(folder.join("hold"), "").unwrap();
    let mut first = start(folder, run);
    // The first trial's two methods are done, and its command never ends.
    let is_written = |piece: &PathBuf| fs::metadata(piece).unwrap().len() > 0;
    wait_until(|| {
        folder.join("calls").exists() && pieces(&folder.join("out")).iter().any(is_written)
    });
    for second in
        [run, "run s.toml --out out --fresh", "run s.toml --out out --shard 1/2", "merge out"]
    {
        eht(folder, second).assert_failed("out is busy");
    }
    eht(folder, "report out").assert_bad_input("out has no results.h5 yet");

    first.kill().unwrap();
    finish(first);
    // Neither the command nor its watcher keeps the lock.
    eht(folder, "merge out").assert_failed("the run in out is unfinished");
    fs::remove_file(folder.join("hold")).unwrap();
    eht(folder, run).assert_says("Kept 2 of 30 runs from out; complete trials: 0 of 10.");
    assert_as_if_unbroken(folder, "out", "");
}

#[test]
fn a_results_file_that_a_notebook_holds_blocks_nothing() {
    let folder = folder_with(STUDY);
    let (folder, file) = (folder.path(), folder.path().join("out/results.h5"));
    eht(folder, "run s.toml --out out").assert_says("Computed 20 runs");
    // This is the lock that HDF5 takes on a file that is open for writing.
    let notebook = fs::File::open(&file).unwrap();
    notebook.lock().unwrap();
    assert_eq!(exported(folder, "out").len(), 20);
    eht(folder, "run s.toml --out out --trials 6").assert_says("Computed 4 runs");
    with_hdf5(
        || hdf5::File::open(&file),
        |file| assert_eq!(file.dataset("s/m20_n8_s25/cd/x").unwrap().shape(), [6, 8]),
    );
}
