//! `eht solve`.

mod command;
mod flags;

pub use command::run;
pub use flags::SolveFlags;
