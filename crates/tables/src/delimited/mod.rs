//! CSV and TSV. The file is read several times, so that its text is never held whole.

mod categories;
mod field;
mod layout;
mod plan;
mod read;
mod roles;
mod rows;
mod survey;

pub(crate) use layout::RowSource;
pub(crate) use read::{observe, read};
