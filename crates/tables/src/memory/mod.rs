//! A table that a program holds: a matrix or a data frame. Its columns have types, so nothing is
//! parsed, and a matrix that needs no change is used where it lies.

mod columns;
mod encode;
mod observe;
mod read;
mod texts;

pub use columns::{InMemory, NamedColumn, Values};
pub(crate) use observe::observe;
pub(crate) use read::read;
pub use texts::{TextKind, Texts};
