//! A small process that clears up after one run of a command, even if `eht` is killed.
//!
//! It waits for the end of a pipe that only `eht` holds open. Then it kills what is left of the
//! command, and removes the command's folder.

use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

/// A variable that every descendant of the command inherits. On Linux it finds those that have left
/// their process group.
const MARK: &str = "EHT_RUN_FOLDER";

/// Its arguments are the folder and the variable's name. It reads the command's process group.
const SCRIPT: &str = r#"
trap '' HUP INT TERM
PATH=$PATH:/usr/bin:/bin
read -r group && read -r _
[ -z "$group" ] || kill -s KILL -- "-$group"
for _ in 1 2 3; do
    marked=$(grep -lsxzF "$2=$1" /proc/[0-9]*/environ)
    [ -n "$marked" ] || break
    for file in $marked; do
        file=${file#/proc/}
        kill -s KILL "${file%/environ}"
    done
done
rm -rf -- "$1"
"#;

/// Dropping it ends the command, and waits until all is cleared up.
pub(super) struct Watcher {
    process: Child,
    folder: PathBuf,
}

impl Watcher {
    /// The folder must be one that was made for this run.
    pub fn start(folder: &Path) -> io::Result<Self> {
        let folder = std::path::absolute(folder)?;
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", SCRIPT, "eht-watcher"]).arg(&folder).arg(MARK).env_remove(MARK);
        shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        // In a group of its own it outlives a signal to the whole of ours.
        Ok(Self { process: shell.process_group(0).spawn()?, folder })
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Starts the command in a process group of its own.
    pub fn spawn(&mut self, command: &mut Command) -> io::Result<Child> {
        let child = command.env(MARK, &self.folder).process_group(0).spawn()?;
        let pipe = self.process.stdin.as_mut().expect("it was started with a pipe");
        pipe.write_all(format!("{}\n", child.id()).as_bytes())?;
        Ok(child)
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        // Waiting closes the pipe first. Nothing more can be done if it fails.
        let _ = self.process.wait();
    }
}
