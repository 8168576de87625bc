//! Users' tables, in files or in memory, read as named columns of numbers.
//!
//! **Internal.** This crate serves the `eht` program, and its items may change in any release.

mod account;
mod arrays;
mod delimited;
mod encoding;
mod features;
mod foreign;
mod format;
mod levels;
mod libsvm;
mod memory;
mod missing;
mod names;
mod number;
mod observations;
mod reading;
mod selection;
mod source;
mod summaries;
mod suspects;
mod table;
mod target;
pub mod text;
mod workbook;

pub use account::{Account, Lines};
pub use encoding::{Encoding, Input, Naming};
pub use features::{Features, SparseMatrix};
pub use format::TableSource;
pub use memory::{InMemory, NamedColumn, TextKind, Texts, Values};
pub use number::Decimal;
pub use observations::{Observations, Unseen, Wanted};
pub use reading::{Reading, Separator, TextEncoding};
pub use selection::{Missing, Selection, Spelling, TargetKind};
pub use table::Table;
pub use target::Label;
