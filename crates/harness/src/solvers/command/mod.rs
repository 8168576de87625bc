//! A solver in any language. It gets a problem file, and is believed only about what it cost.

mod files;
mod process;
mod solver;
mod watcher;

pub(crate) use process::Command;
