//! Help, completions, and output in a pipe or without colour.

use std::io::{self, Read};
use std::path::Path;
use std::process::Command;

use crate::{eht, exclusively, finish, repository, spawn};

const ESCAPE: char = '\x1b';

fn commands() -> Vec<String> {
    let help = eht(repository(), "--help").stdout;
    let list = help.split_once("Commands:\n").unwrap().1.split_once("\n\n").unwrap().0;
    let names = list.lines().filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    names.filter(|name| !["", "help"].contains(name)).map(str::to_owned).collect()
}

#[test]
fn each_command_has_an_example_and_is_completed() {
    let commands = commands();
    assert!(commands.len() >= 9, "{commands:?}");
    let scripts = ["bash", "zsh", "fish"].map(|it| eht(repository(), &format!("completions {it}")));
    for command in commands {
        let help = eht(repository(), &format!("{command} --help")).stdout;
        let (_, example) = help.split_once("Example:\n").expect(&command);
        assert!(example.contains(&format!("eht {command} ")), "{example}");
        assert!(scripts.iter().all(|it| it.stdout.contains(&command)), "{command}");
    }
    eht(repository(), "completions cmd").assert_bad_input("bash");
}

#[test]
fn the_version_names_its_commit() {
    let version = eht(repository(), "--version").stdout;
    assert!(version.starts_with(concat!("eht ", env!("CARGO_PKG_VERSION"), " (commit ")));
}

#[test]
fn colour_is_only_for_those_who_want_it() {
    let is_coloured = |variables: &[&str], argument: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_eht"));
        command.arg(argument).env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
        let outcome =
            finish(spawn(command.envs(variables.iter().map(|it| (it, "1"))), repository()));
        outcome.stdout.contains(ESCAPE) || outcome.stderr.contains(ESCAPE)
    };
    for argument in ["--help", "--no-such-flag"] {
        assert!(!is_coloured(&[], argument));
        assert!(is_coloured(&["CLICOLOR_FORCE"], argument));
        assert!(!is_coloured(&["CLICOLOR_FORCE", "NO_COLOR"], argument));
    }
}

#[test]
fn a_reader_that_has_gone_is_no_failure() {
    let folder = crate::stored::folder_with(crate::stored::STUDY);
    let data = |name: &str| repository().join("data").join(name).display().to_string();
    let (table, problem) = (data("diabetes.csv"), data("diabetes.json"));
    for arguments in [
        &["--help"][..],
        &["completions", "bash"],
        &["solve", &problem],
        &["fit", &table, "--model", "model.json"],
        &["predict", "model.json", &table],
        &["run", "s.toml", "--out", "out"],
        &["export", "out"],
    ] {
        let messages = into_closed_pipe(folder.path(), arguments);
        assert!(!messages.contains([ESCAPE, '\r']), "{messages:?}");
    }
}

/// What a run that succeeds says on stderr.
fn into_closed_pipe(folder: &Path, arguments: &[&str]) -> String {
    let (mut messages, stderr) = io::pipe().unwrap();
    let mut child = exclusively(|| {
        let (_, stdout) = io::pipe().unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_eht"));
        command.args(arguments).current_dir(folder).stdout(stdout).stderr(stderr).spawn().unwrap()
    });
    let mut text = String::new();
    messages.read_to_string(&mut text).unwrap();
    assert!(child.wait().unwrap().success(), "{arguments:?}: {text}");
    text
}
