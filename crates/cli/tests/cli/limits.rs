//! Real limits on memory, and commands that must not outlive their limit or `eht`.
#![cfg(target_os = "linux")]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

use crate::inputs::inputs;
use crate::stored::{STUDY, folder_with, wait_until};
use crate::{Outcome, finish, repository, spawn, start};

const EHT: &str = env!("CARGO_BIN_EXE_eht");

/// A small study, one whose matrix takes 320 MB, a small table, and one that takes 400 MB.
fn small_and_large() -> TempDir {
    let folder = folder_with(STUDY);
    fs::copy(inputs().join("stress/mem.toml"), folder.path().join("mem.toml")).unwrap();
    fs::copy(repository().join("data/diabetes.csv"), folder.path().join("small.csv")).unwrap();
    let rows: String = (0..50_000).map(|i| format!("L{},{}.5\n", i % 1000, i % 7)).collect();
    fs::write(folder.path().join("large.csv"), format!("c,y\n{rows}")).unwrap();
    folder
}

/// `timeout` turns a hang into a failure.
fn after(preparation: &str, folder: &Path, arguments: &str) -> Outcome {
    let script = format!("{preparation} timeout 60 \"$0\" {arguments}");
    finish(spawn(Command::new("sh").args(["-c", &script, EHT]), folder))
}

fn assert_refuses_only_what_is_too_large(preparation: &str, folder: &Path) {
    after(preparation, folder, "run mem.toml").assert_bad_input("a trial of 2000×20000 needs");
    after(preparation, folder, "fit large.csv").assert_bad_input("the table needs 400 MB");
    after(preparation, folder, "run s.toml --fresh").assert_says("Computed");
    after(preparation, folder, "fit small.csv --select cv").assert_says("read 442 rows");
}

#[test]
fn a_limit_on_the_address_space_gives_a_result_or_a_refusal() {
    let folder = small_and_large();
    assert_refuses_only_what_is_too_large("ulimit -v 488000;", folder.path());
    for arguments in ["run s.toml", "fit small.csv", "solve p.json"] {
        after("ulimit -v 200000;", folder.path(), arguments).assert_bad_input("OpenBLAS needs");
    }
}

#[test]
#[ignore = "needs the right to make a control group"]
fn the_limit_of_a_job_is_seen() {
    let (folder, limit) = (small_and_large(), 200_000_000);
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap();
    let Some((_, own)) = groups.lines().find_map(|line| line.split_once(":memory:")) else {
        let scope = format!("systemd-run --quiet --scope -p MemoryMax={limit}");
        return assert_refuses_only_what_is_too_large(&scope, folder.path());
    };
    // Version 1 lets a group be made inside our own, and be removed once it is empty.
    let group = TempDir::new_in(format!("/sys/fs/cgroup/memory{own}")).unwrap().keep();
    fs::write(group.join("memory.limit_in_bytes"), limit.to_string()).unwrap();
    let joining = format!("echo $$ > '{}/cgroup.procs' &&", group.display());
    let outcome =
        std::panic::catch_unwind(|| assert_refuses_only_what_is_too_large(&joining, folder.path()));
    fs::remove_dir(group).unwrap();
    assert!(outcome.is_ok());
}

#[test]
fn the_users_own_limit_is_kept_to_or_refused() {
    let folder = folder_with(&fs::read_to_string(inputs().join("stress/cases200.toml")).unwrap());
    let mut gigabytes = 0.05;
    let peak = loop {
        let mut child = start(folder.path(), &format!("run s.toml --max-memory {gigabytes}"));
        let mut peak = 0.0;
        while child.try_wait().unwrap().is_none() {
            let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
            let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
            peak = line.map_or(peak, |it| it.trim_end_matches("kB").trim().parse().unwrap());
            std::thread::sleep(Duration::from_millis(5));
        }
        match finish(child) {
            accepted if accepted.code == 0 => break 1024.0 * peak,
            refused => refused.assert_bad_input("of memory, and there is"),
        }
        gigabytes += 0.005;
    };
    assert!(peak <= 1e9 * gigabytes && 1e9 * gigabytes < 1.5 * peak, "{peak} under {gigabytes} GB");
}

/// Its command starts a child, and another that leaves its session. All three note their ids.
fn study_with_children(limit: &str) -> (TempDir, PathBuf) {
    let script = "(sleep 200 & echo $! >> ids); (setsid sleep 200 & echo $! >> ids); \
                  echo $$ >> ids; exec sleep 200";
    let folder = folder_with(&format!(
        "problem.lambda = 1\ndata.regression = {{ rows = 9, columns = 3, nonzeros = 1 }}\n{limit}\n\
         [[solver]]\ncommand = ['sh', '-c', '{script}']\nstartup_seconds = 0.5"
    ));
    let temporary = folder.path().join("tmp");
    fs::create_dir(&temporary).unwrap();
    (folder, temporary)
}

fn noted_ids(folder: &Path) -> Vec<String> {
    fs::read_to_string(folder.join("ids")).unwrap_or_default().lines().map(str::to_owned).collect()
}

fn assert_nothing_is_left(folder: &Path, temporary: &Path) {
    let ids = noted_ids(folder);
    // A process that has ended has no command line, even before it is reaped.
    let has_ended =
        |id: &String| fs::read(format!("/proc/{id}/cmdline")).unwrap_or_default().is_empty();
    assert_eq!(ids.len(), 3);
    wait_until(|| ids.iter().all(has_ended) && fs::read_dir(temporary).unwrap().count() == 0);
}

#[test]
fn no_command_outlives_its_limit_or_the_program() {
    let (folder, temporary) = study_with_children("stop.max_seconds = 0.5");
    let run = |folder: &Path, temporary: &Path| {
        spawn(Command::new(EHT).args(["run", "s.toml"]).env("TMPDIR", temporary), folder)
    };
    finish(run(folder.path(), &temporary)).assert_says("Computed 1 run");
    assert_nothing_is_left(folder.path(), &temporary);

    for signal in [Signal::TERM, Signal::KILL] {
        let (folder, temporary) = study_with_children("");
        let child = run(folder.path(), &temporary);
        wait_until(|| noted_ids(folder.path()).len() == 3);
        kill_process(Pid::from_child(&child), signal).unwrap();
        assert_eq!(finish(child).code, crate::KILLED);
        assert_nothing_is_left(folder.path(), &temporary);
    }
}

#[test]
fn a_packed_problem_is_refused_before_it_is_unpacked() {
    let folder = tempfile::tempdir().unwrap();
    let preparation = "yes 1, | head -c 70000000 | gzip -1 >part; for i in $(seq 30); do cat part; done >p.gz; \
                       ulimit -v 1000000;";
    after(preparation, folder.path(), "solve p.gz").assert_bad_input("reading it needs");
}
