//! `--slurm` on a real cluster: `.ci/with-slurm cargo xtask test -- --ignored`.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::stored::{
    STUDY, assert_same_results, files, folder_with, pieces, wait_until, waiting_solver,
};
use crate::{Outcome, eht, finish, spawn};

fn slurm(words: &str) -> String {
    let (program, arguments) = words.split_once(' ').unwrap();
    let outcome = finish(spawn(Command::new(program).args(arguments.split(' ')), Path::new("/")));
    outcome.assert_says("");
    outcome.stdout
}

fn submit(folder: &Path, out: &Path, flags: &str) -> Outcome {
    let mut command = Command::new(env!("CARGO_BIN_EXE_eht"));
    command.args(flags.split(' ')).args(["--slurm", "--out"]).arg(out);
    finish(spawn(&mut command, folder))
}

/// The array's id and the merge's.
#[track_caller]
fn jobs(outcome: &Outcome, shards: &str) -> [String; 2] {
    outcome.assert_says("The logs go to");
    let lines = outcome.stdout.lines().map(|line| line["job ".len()..].split_once(": ").unwrap());
    let (ids, roles): (Vec<_>, Vec<_>) = lines.unzip();
    assert_eq!(roles, [shards, "merge"]);
    [ids[0], ids[1]].map(str::to_owned)
}

/// Waits for a job to end, and gives what Slurm says of it.
fn ending(job: &str) -> String {
    wait_until(|| slurm(&format!("squeue --noheader --jobs={job}")).is_empty());
    slurm(&format!("scontrol show job {job}"))
}

#[test]
#[ignore = "needs the cluster of .ci/with-slurm"]
fn a_cancelled_shard_is_named_and_submitted_again_alone() {
    let folder = folder_with(&format!("{STUDY}{}", waiting_solver()));
    let (folder, out) = (folder.path(), folder.path().join("out"));
    let calls = || fs::read_to_string(folder.join("calls")).unwrap_or_default();
    fs::write(folder.join("hold2"), "").unwrap();
    let flags = "run s.toml --shards 3 --partition other --time 7 --mem 300M --account physics";
    let [array, merge] = jobs(&submit(folder, &out, flags), "shards 1-3 of 3");
    for job in [&array, &merge] {
        let description = slurm(&format!("scontrol show job {job}"));
        for words in
            ["Partition=other", "TimeLimit=00:07:00", "MinMemoryNode=300M", "Account=physics"]
        {
            assert!(description.contains(words), "{description}");
        }
    }
    submit(folder, &out, flags).assert_failed("is busy");

    // A pre-empted task starts again, and keeps what it had.
    wait_until(|| calls().contains('2'));
    let log = |name: &str| fs::read_to_string(out.join("slurm").join(name)).unwrap();
    wait_until(|| pieces(&out).iter().any(|it| it.to_string_lossy().contains("_2_")));
    slurm(&format!("scontrol requeue {array}_2"));
    wait_until(|| slurm(&format!("squeue --noheader --format=%t --jobs={array}_2")).trim() == "PD");
    // Slurm would wait two minutes, and it refuses a start in the second of the requeue.
    slurm(&format!("scontrol update job={array}_2 StartTime=now+3"));
    wait_until(|| calls().matches('2').count() == 2);

    slurm(&format!("scancel {array}_2"));
    assert!(ending(&merge).contains("ExitCode=1:0"));
    assert!(log("merge.log").contains("shard 2/3 is missing") && !out.join("results.h5").exists());

    fs::remove_file(folder.join("hold2")).unwrap();
    fs::remove_file(folder.join("calls")).unwrap();
    let [_, merge] = jobs(&submit(folder, &out, "run s.toml"), "shards 2 of 3");
    assert!(ending(&merge).contains("ExitCode=0:0"), "{}", log("merge.log"));
    assert_eq!(log("shard2.log").matches("Kept 0 of 9 runs").count(), 1);
    // Its three runs, after one stored run of each case.
    assert_eq!(calls(), "2\n".repeat(5));
    let [_, merge] = jobs(&submit(folder, &out, "run s.toml"), "shards 1 of 3");
    assert!(ending(&merge).contains("ExitCode=0:0") && calls().ends_with("2\n1\n1\n"));
    eht(folder, "run s.toml --out whole").assert_says("Computed");
    assert_same_results(&out, &folder.join("whole"));
}

#[test]
#[ignore = "needs the cluster of .ci/with-slurm"]
fn any_path_is_safe() {
    let root = folder_with(STUDY);
    eht(root.path(), "run s.toml --out whole --seed 4 --trials 2").assert_says("Computed");
    let names =
        ["a b 'c' \"d\" $(touch x) `touch x`; 100%j %a é *", "back\\slash %j\r\n#SBATCH -x : y"];
    let submitted = names.map(|name| {
        let folder = root.path().join(name);
        fs::create_dir(&folder).unwrap();
        fs::write(folder.join("s.toml"), STUDY).unwrap();
        let outcome = submit(&folder, Path::new(name), "run s.toml --shards 2 --seed 4 --trials 2");
        (jobs(&outcome, "shards 1-2 of 2"), folder.join(name))
    });
    for ([_, merge], out) in submitted {
        assert!(ending(&merge).contains("ExitCode=0:0"), "{}", out.display());
        assert_same_results(&out, &root.path().join("whole"));
        let again = submit(out.parent().unwrap(), &out, "run s.toml --seed 4 --trials 2");
        again.assert_says("nothing is submitted");
        let logs = files(&out.join("slurm")).into_iter().map(|it| out.join("slurm").join(it));
        let logs: String = logs.map(|it| fs::read_to_string(it).unwrap()).collect();
        assert!(logs.contains("Shard 2/2 is done") && logs.contains("The report is"));
        assert_eq!(fs::read_dir(out.parent().unwrap()).unwrap().count(), 2);
    }
}

#[test]
#[ignore = "needs the cluster of .ci/with-slurm"]
fn a_refusal_costs_nothing_and_a_fresh_reproduction_fits_the_array_limit() {
    let folder = folder_with("");
    let (folder, out) = (folder.path(), folder.path().join("out"));
    let submit = |flags: &str| submit(folder, &out, &format!("reproduce --trials 1 {flags}"));
    eht(folder, "reproduce --trials 1 --out out").assert_says("Computed");
    submit("--shards 5").assert_bad_input("MaxArraySize and max_array_tasks allow 4");
    submit("--fresh --partition absent").assert_failed("invalid partition");
    submit("--shards 2").assert_says("nothing is submitted");

    let [_, merge] = jobs(&submit("--fresh --shards 4"), "shards 1-4 of 4");
    assert!(ending(&merge).contains("ExitCode=0:0"));
    assert!(fs::read_to_string(out.join("slurm/shard4.log")).unwrap().contains("Kept 0 of"));
    eht(folder, "reproduce --trials 1 --out whole").assert_says("Computed");
    assert_same_results(&out, &folder.join("whole"));
}

#[test]
fn without_slurm_the_missing_command_is_named() {
    let folder = folder_with(STUDY);
    let mut command = Command::new(env!("CARGO_BIN_EXE_eht"));
    command.args(["run", "s.toml", "--slurm"]).env("PATH", folder.path());
    finish(spawn(&mut command, folder.path())).assert_failed("--slurm needs Slurm's sbatch");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_merge_that_is_refused_is_left_to_the_user_and_the_array_is_named() {
    let folder = folder_with(STUDY);
    let folder = folder.path();
    eht(folder, "run s.toml --shard 2/4").assert_says("is done");
    // Made by a child, since a file that this process has open for writing cannot be run.
    let script =
        "#!/bin/sh\ncase $* in *afterany:77*) echo over quota >&2; exit 1;; esac\necho '77;alpha'";
    let install = ["-c", r#"printf %s "$0" > sbatch && chmod +x sbatch"#, script];
    finish(spawn(Command::new("sh").args(install), folder)).assert_says("");

    let mut command = Command::new(env!("CARGO_BIN_EXE_eht"));
    let outcome =
        finish(spawn(command.args(["run", "s.toml", "--slurm"]).env("PATH", folder), folder));
    assert_eq!(outcome.stdout, "job 77: shards 1,3-4 of 4\n");
    outcome.assert_failed("job 77 is queued, but you must run `eht merge` after it");
    outcome.assert_failed("over quota");
}
