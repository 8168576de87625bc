//! Printing that survives a closed pipe.

use std::fmt::Display;
use std::io::{ErrorKind, Write, stderr, stdout};

use eht_io::{Error, Result, escaped};

pub fn result(text: impl Display) -> Result<()> {
    stream(|out| writeln!(out, "{text}"))
}

/// Has `write` print a result. A reader that has had enough, as `head` does, is no failure.
pub fn stream(write: impl FnOnce(&mut dyn Write) -> std::io::Result<()>) -> Result<()> {
    match write(&mut stdout().lock()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Error::Failed(format!("cannot write the result: {cause}")))
        }
        _ => Ok(()),
    }
}

/// It may quote a user's file, so its control characters are escaped.
pub fn message(text: impl Display) {
    // There is nowhere left to report a failure of stderr.
    let _ = writeln!(stderr(), "{}", escaped(&text.to_string()));
}

/// The flag for a setting of this name, for a message.
pub fn as_flag(setting: &str) -> String {
    format!("--{}", setting.replace('_', "-"))
}
