//! Runs whose disk fills up.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use crate::stored::{STUDY, assert_as_if_unbroken, files, folder_with, waiting_solver};
use crate::{eht, exported, finish, spawn};

/// Writes past this many blocks of 512 bytes fail, as they would on a full disk.
fn with_file_limit(folder: &Path, blocks: usize, arguments: &str) -> crate::Outcome {
    let script = format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" {arguments}");
    finish(spawn(Command::new("sh").args(["-c", &script, env!("CARGO_BIN_EXE_eht")]), folder))
}

#[test]
fn a_write_that_fails_is_named_and_costs_nothing_that_was_written() {
    let folder = folder_with(STUDY);
    let folder = folder.path();
    eht(folder, "run s.toml --out out --trials 2").assert_says("Computed 8 runs");
    let before = fs::read(folder.join("out/results.h5")).unwrap();
    with_file_limit(folder, 4, "run s.toml --out out").assert_failed(".piece: File too large");
    with_file_limit(folder, 100, "run s.toml --out out")
        .assert_failed("results.h5: File too large");
    assert_eq!(fs::read(folder.join("out/results.h5")).unwrap(), before);

    let outcome = eht(folder, "run s.toml --out out");
    outcome.assert_says("Kept 20 of 20 runs");
    assert!(!outcome.stderr.contains("damaged") && !folder.join("out/earlier").exists());
    assert_as_if_unbroken(folder, "out", "");
}

#[test]
fn a_problem_that_cannot_be_handed_over_is_not_the_commands_failure() {
    let folder = folder_with(&format!("{STUDY}{}", waiting_solver()).replace("'x'", "'loss'"));
    let outcome = with_file_limit(folder.path(), 12, "run s.toml --out out");
    outcome.assert_failed("problem.h5: File too large");
    eht(folder.path(), "run s.toml --out out").assert_says("Computed");
    assert!(exported(folder.path(), "out").iter().all(|row| row["status"] != "failed"));
}

#[test]
#[ignore = "needs Linux's unshare, and the right to mount a tmpfs in a user namespace"]
fn a_run_survives_a_file_system_that_is_full_at_every_stage() {
    const SIZE: usize = 4 << 20;
    let folder = folder_with(&STUDY.replace("trials = 5", "trials = 40"));
    let folder = folder.path();
    let script =
        format!("mkdir mount && mount -t tmpfs -o size={SIZE} small mount && echo ready && cat");
    let mut command = Command::new("unshare");
    command.args(["--map-root-user", "--mount", "sh", "-c", &script]).current_dir(folder);
    command.stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut keeper = crate::exclusively(|| command.spawn()).unwrap();
    assert_eq!(
        BufReader::new(keeper.stdout.take().unwrap()).lines().next().unwrap().unwrap(),
        "ready"
    );
    std::os::unix::fs::symlink(format!("/proc/{}/cwd/mount", keeper.id()), folder.join("disk"))
        .unwrap();

    let mut ballast = fs::File::create(folder.join("disk/ballast")).unwrap();
    ballast.write_all(&vec![1; SIZE]).unwrap();
    let (mut room, mut complaints) = (0, String::new());
    loop {
        ballast.set_len((SIZE - room) as u64).unwrap();
        let outcome = eht(folder, "run s.toml --out disk/out");
        if outcome.code == 0 {
            outcome.assert_says("Kept 160 of 160 runs");
            break;
        }
        outcome.assert_failed("No space left on device");
        complaints += &outcome.stderr;
        room += 4096 + room / 8;
    }
    for stage in ["/plan: No space", ".piece: No space", "/results.h5: No space", "/figures/"] {
        assert!(complaints.contains(stage), "the disk was never full at {stage}");
    }
    assert_as_if_unbroken(folder, "disk/out", "");
    let is_litter =
        |it: &Path| it.starts_with("earlier") || it.extension() == Some("eht-tmp".as_ref());
    assert!(!files(&folder.join("disk/out")).iter().any(|it| is_litter(it)));
    drop(keeper.stdin.take());
    keeper.wait().unwrap();
}
