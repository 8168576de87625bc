//! The `eht` program, run as its users run it.

mod reproduce;
mod solve;

use std::path::Path;
use std::process::Command;

struct Outcome {
    code: i32,
    stdout: String,
    stderr: String,
}

fn eht(folder: &Path, arguments: &str) -> Outcome {
    let mut command = Command::new(env!("CARGO_BIN_EXE_eht"));
    // Children of other tests inherit the HDF5 files that this process has open, and their locks.
    command.env("HDF5_USE_FILE_LOCKING", "FALSE");
    let output = command.args(arguments.split_whitespace()).current_dir(folder).output().unwrap();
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
