//! Users' tables, in files or in memory, read as named columns of numbers.
//!
//! Each format's reader gives a [`Frame`] of typed columns. The encoder turns that into a [`Table`] to
//! fit, or into the [`Observations`] that a model predicts from, by the same rules for all formats.
//!
//! **Internal.** This crate serves the `eht` program, and its items may change in any release.

mod account;
mod arrays;
mod delimited;
mod encoder;
mod encoding;
mod foreign;
mod format;
mod frame;
mod imputer;
mod label;
mod libsvm;
mod missing;
mod names;
mod number;
mod observations;
mod reading;
mod row;
mod selection;
mod sheet;
mod source;
mod table;
mod test_rows;
pub mod text;

pub use account::{Account, Lines};
pub use encoding::{Encoding, Input, Naming};

pub use format::{TableSource, read_observations, read_table, table_of_frame};
pub use frame::{Frame, NamedColumn, TextKind, Texts, Values};
pub use imputer::Imputer;
pub use label::Label;
pub use number::Decimal;
pub use observations::{Observations, Unseen, Wanted};
pub use reading::{Reading, Separator, TextEncoding};
pub use selection::{Missing, Selection, Spelling, TargetKind};
pub use table::{LabelColumn, Table};
pub use test_rows::{TestRows, read_test_rows};
