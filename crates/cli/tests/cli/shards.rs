//! `--shard` and `eht merge`.

use std::fs;

use crate::stored::{
    STUDY, assert_as_if_unbroken, assert_same_results, contents, folder_with, pieces, wait_until,
    waiting_solver,
};
use crate::{eht, finish, start};

fn shard(name: &str) -> String {
    format!("run s.toml --out out --shard {name}")
}

#[test]
fn shards_that_run_at_once_merge_into_the_result_of_one_run() {
    let folder = folder_with(STUDY);
    let folder = folder.path();
    for (command, count) in [("run s.toml", 12), ("reproduce --trials 2", 3)] {
        let start_shard =
            |i| start(folder, &format!("{command} --out o{count} --shard {i}/{count}"));
        for child in (1..=count).map(start_shard).collect::<Vec<_>>() {
            finish(child).assert_says("is done");
        }
        assert!(!folder.join(format!("o{count}/results.h5")).exists());
        eht(folder, &format!("merge o{count}")).assert_says("The report is");
        eht(folder, &format!("{command} --out whole{count}")).assert_says("Computed");
        assert_same_results(
            &folder.join(format!("o{count}")),
            &folder.join(format!("whole{count}")),
        );
    }
}

#[test]
fn a_merge_names_each_shard_that_is_missing_or_damaged() {
    let folder = folder_with(STUDY);
    let (folder, out) = (folder.path(), folder.path().join("out"));
    eht(folder, "merge out").assert_bad_input("nothing to merge");
    eht(folder, &shard("4/5")).assert_says("Computed 4 runs (2 trials)");
    eht(folder, "merge out").assert_failed("shards 1-3,5 of 5 are missing");
    ["1/5", "2/5", "5/5"].iter().for_each(|it| eht(folder, &shard(it)).assert_says("is done"));
    eht(folder, "merge out").assert_failed("shard 3/5 is missing");
    eht(folder, &shard("3/5")).assert_says("is done");

    fs::write(&pieces(&out)[0], "spoilt").unwrap();
    let outcome = eht(folder, "merge out");
    outcome.assert_failed(".piece is damaged");
    outcome.assert_failed("shard 4/5 is missing");
    assert!(!out.join("results.h5").exists());
    // A run with no shard finishes what they have left.
    eht(folder, "run s.toml --out out").assert_says("Kept 16 of 20 runs");
    assert_as_if_unbroken(folder, "out", "");
}

#[test]
fn shards_of_two_studies_never_meet_or_merge() {
    let folder = folder_with(&format!("{STUDY}{}", waiting_solver()));
    let folder = folder.path();
    fs::write(folder.join("hold"), "").unwrap();
    let first = start(folder, &shard("1/2"));
    wait_until(|| folder.join("calls").exists());
    eht(folder, &shard("1/2")).assert_failed("out is busy: shard 1/2 is running");
    for other in ["2/2 --seed 2", "2/3"] {
        eht(folder, &shard(other)).assert_failed("a shard with another study, seed, program or N");
    }
    for whole in ["run s.toml --out out", "merge out"] {
        eht(folder, whole).assert_failed("out is busy");
    }
    fs::remove_file(folder.join("hold")).unwrap();
    finish(first).assert_says("is done");

    eht(folder, &shard("2/2 --seed 2")).assert_says("the seed has changed from 1 to 2");
    eht(folder, "merge out").assert_failed("shard 1/2 is missing");
}

#[test]
fn a_fresh_shard_replaces_its_own_runs_alone() {
    let folder = folder_with(STUDY);
    let (folder, out) = (folder.path(), folder.path().join("out"));
    let timings = || contents(&out)["/s/m20_n8_s25/iht/seconds"][1..].to_vec();
    eht(folder, "run s.toml --out out").assert_says("Computed");
    let before = timings();
    eht(folder, &shard("1/2")).assert_says("Kept 10 of 10 runs");
    eht(folder, &shard("2/2 --fresh")).assert_says("Computed 10 runs");
    eht(folder, "merge out").assert_says("The report is");
    let after = timings();
    assert_eq!([0, 2, 4].map(|trial| &before[trial]), [0, 2, 4].map(|trial| &after[trial]));
    assert_ne!(before, after);
}

#[test]
fn the_pieces_of_two_folders_merge_once_they_are_copied_into_one() {
    let folder = folder_with(STUDY);
    let folder = folder.path();
    eht(folder, &shard("1/2")).assert_says("is done");
    eht(folder, "run s.toml --out far --shard 2/2").assert_says("is done");
    for piece in pieces(&folder.join("far")) {
        fs::copy(&piece, folder.join("out/pieces").join(piece.file_name().unwrap())).unwrap();
    }
    eht(folder, "merge out").assert_says("The report is");
    assert_as_if_unbroken(folder, "out", "");
    assert!(
        !fs::read_to_string(folder.join("out/report.html")).unwrap().contains("different CPUs")
    );
}

#[test]
fn bad_shards_and_stray_slurm_flags_are_refused_before_any_work() {
    let folder = folder_with(STUDY);
    for (flags, words) in [
        ("--shard 0/3", "I is 0, but must be from 1 to 3"),
        ("--shard 4/3", "I is 4, but must be from 1 to 3"),
        ("--shard 1/0", "N is 0"),
        ("--shard 1/99999999999", "must be from 1 to 10000"),
        ("--shard 2", "give I/N"),
        ("--shard 1/2 --slurm", "cannot be used with"),
        ("--shard 1/2 --time 5", "cannot be used with"),
        ("--partition main", "--slurm"),
        ("--slurm --shards 0", "shards is 0"),
        ("--slurm --threads 0", "threads is 0"),
        ("--shard 1/2 --submitted-plan 0", "is not what it was when this job was submitted"),
    ] {
        eht(folder.path(), &format!("run s.toml {flags}")).assert_bad_input(words);
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}
