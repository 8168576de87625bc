//! What a run does about a command that has changed unseen, and about files that are not its own.

use std::fs;
use std::path::Path;

use tempfile::TempDir;

use crate::stored::{STUDY, folder_with};
use crate::{eht, exported};

const RUN: &str = "run s.toml --out out";

/// A study whose command reads its answer from a file that no argument names.
fn with_module(first_entry: &str) -> TempDir {
    let folder = folder_with(&format!(
        "{STUDY}[[solver]]\nlabel = 'mine'\ncommand = ['sh', '-c', '. ./module']"
    ));
    write_module(folder.path(), first_entry);
    folder
}

fn write_module(folder: &Path, first_entry: &str) {
    fs::write(
        folder.join("module"),
        format!(r#"echo "{{\"x\": [{first_entry}, 0, 0, 0, 0, 0, 0, 0]}}""#),
    )
    .unwrap();
}

fn nonzeros_of_mine(folder: &Path, out: &str) -> Vec<String> {
    let runs = exported(folder, out).into_iter().filter(|run| run["solver"] == "mine");
    runs.map(|run| run["nonzeros"].clone()).collect()
}

#[test]
fn a_command_that_answers_otherwise_is_run_again_and_its_old_runs_are_kept_aside() {
    let folder = with_module("0");
    let folder = folder.path();
    eht(folder, RUN).assert_says("Computed 30 runs");
    eht(folder, RUN).assert_says("Nothing was left");
    write_module(folder, "1");
    let outcome = eht(folder, RUN);
    outcome.assert_says("the solver \"mine\" has changed");
    outcome.assert_says("Computed 10 runs");
    assert_eq!(nonzeros_of_mine(folder, "out"), ["1"; 10]);
    assert_eq!(nonzeros_of_mine(folder, "out/earlier/1"), ["0"; 10]);

    fs::write(folder.join("module"), "exit 3").unwrap();
    eht(folder, RUN).assert_failed("now fails on a trial that it solved before");
    assert_eq!(nonzeros_of_mine(folder, "out"), ["1"; 10]);
}

#[test]
fn shards_of_two_versions_of_a_command_are_not_merged() {
    let folder = with_module("0");
    let folder = folder.path();
    eht(folder, &format!("{RUN} --shard 1/2")).assert_says("");
    write_module(folder, "1");
    eht(folder, &format!("{RUN} --shard 2/2")).assert_says("has changed");
    eht(folder, "merge out").assert_failed("shard 1/2 is missing");
}

#[test]
fn a_random_command_keeps_its_runs() {
    let folder = with_module("$(echo >> calls; wc -l < calls)");
    eht(folder.path(), RUN).assert_says("Computed 30 runs");
    let outcome = eht(folder.path(), RUN);
    outcome.assert_says("gives another answer each time");
    outcome.assert_says("Nothing was left");
}

#[test]
fn a_command_is_refused_a_loss_that_it_does_not_list() {
    let folder =
        folder_with(&format!("{STUDY}[[solver]]\ncommand = ['true']\nlosses = ['logistic']"));
    eht(folder.path(), RUN).assert_bad_input("and not least_squares");
    assert!(!folder.path().join("out").exists());
}

#[test]
fn a_report_replaces_only_what_a_report_wrote() {
    let folder = folder_with(STUDY);
    let (folder, out) = (folder.path(), folder.path().join("out"));
    let text = |name: &str| fs::read_to_string(out.join(name)).unwrap();
    fs::create_dir(&out).unwrap();
    fs::write(out.join("tables.tex"), "a thesis").unwrap();
    eht(folder, RUN).assert_says("moved aside 1 file");
    assert_eq!(text("earlier/1/tables.tex"), "a thesis");

    eht(folder, &format!("{RUN} --trials 6")).assert_says("");
    assert!(!out.join("earlier/2").exists());
    fs::write(out.join("tables/s.tex"), "edited").unwrap();
    eht(folder, "report out").assert_says("moved aside 1 file");
    assert_eq!(text("earlier/2/tables/s.tex"), "edited");
    assert!(text("tables/s.tex").contains("tabular"));
}
