//! The solvers that a study or a flag can name: the built-in ones, and commands.

mod built_in;
mod command;
mod parameters;

pub use built_in::{BUILT_INS, BuiltIn};
pub use command::{ANSWER_KEYS, judge_answer};
pub(crate) use command::{Command, PersistentCommand};
pub use parameters::{Parameters, Setting};
