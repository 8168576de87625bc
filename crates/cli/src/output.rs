//! Printing that survives a closed pipe.

use std::fmt::Display;
use std::io::{ErrorKind, Write, stderr, stdout};

use eht_harness::{Error, Result};

/// Prints a result. A reader that has had enough, as `head` does, is no failure.
pub fn result(text: impl Display) -> Result<()> {
    match writeln!(stdout(), "{text}") {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Error::Failed(format!("cannot write the result: {cause}")))
        }
        _ => Ok(()),
    }
}

pub fn message(text: impl Display) {
    // There is nowhere left to report a failure of stderr.
    let _ = writeln!(stderr(), "{text}");
}
