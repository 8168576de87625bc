//! A table as typed columns, which is what every reader gives and what a program may lend.

mod columns;
mod origin;
mod texts;

pub use columns::{Frame, NamedColumn, Values};
pub(crate) use origin::Origin;
pub(crate) use texts::TextsBuilder;
pub use texts::{TextKind, Texts};
