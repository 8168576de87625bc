//! The `eht` program, run as its users run it.

mod commands;
mod reproduce;
mod run;
mod solve;

use std::collections::HashMap;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::{Mutex, PoisonError};

fn repository() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../.."))
}

/// The rows that `eht export` prints, each by column name.
fn exported(folder: &Path, out: &str) -> Vec<HashMap<String, String>> {
    let text = eht(folder, &format!("export {out}")).stdout;
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
}

struct Outcome {
    code: i32,
    stdout: String,
    stderr: String,
}

/// A child inherits the HDF5 files that any test has open, and keeps their locks. So starting one
/// and having such a file open never overlap.
fn exclusively<T>(work: impl FnOnce() -> T) -> T {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    work()
}

fn with_hdf5(open: impl FnOnce() -> hdf5::Result<hdf5::File>, work: impl FnOnce(&hdf5::File)) {
    exclusively(|| {
        let file = open().unwrap();
        work(&file);
        file.close().unwrap();
    });
}

fn eht(folder: &Path, arguments: &str) -> Outcome {
    let mut command = Command::new(env!("CARGO_BIN_EXE_eht"));
    command.args(arguments.split_whitespace()).current_dir(folder);
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let output = exclusively(|| command.spawn()).unwrap().wait_with_output().unwrap();
    Outcome {
        code: output.status.code().expect("eht was killed by a signal"),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

impl Outcome {
    #[track_caller]
    fn assert_bad_input(&self, words: &str) {
        assert_eq!((self.code, self.stdout.as_str()), (2, ""), "{}", self.stderr);
        assert!(self.stderr.contains(words), "{words:?} is not in: {}", self.stderr);
    }
}
