//! A solver in any language. It gets a problem file, and is believed only about what it cost.

mod answer;
mod once;
mod persistent;
mod process;
mod watcher;
mod workplace;

pub use answer::{ANSWER_KEYS, judge_answer};
pub(crate) use persistent::PersistentCommand;
pub(crate) use process::Command;
