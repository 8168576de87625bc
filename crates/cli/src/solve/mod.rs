//! `eht solve`.

mod command;
mod flags;
mod printed;
mod separation;

pub use command::run;
pub use flags::SolveFlags;
