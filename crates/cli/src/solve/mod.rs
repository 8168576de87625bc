//! `eht solve`.

mod command;
mod flags;
mod printed;

pub use command::run;
pub use flags::{SolveFlags, parameter_flags};
