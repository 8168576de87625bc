//! A table as typed columns, which is what every reader gives and what a program may lend.

mod columns;
mod origin;
mod texts;
mod values;

pub use columns::Frame;
pub(crate) use origin::Origin;
pub(crate) use texts::TextsBuilder;
pub use texts::{TextKind, Texts};
pub use values::{NamedColumn, Values};
