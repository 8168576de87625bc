//! Rows of cells, as in CSV or on a sheet. A text is read several times, so that it is never held whole.

mod body;
mod gather;
mod header;
mod layout;
mod observe;
mod read;
mod roles;
mod row_source;
mod rows;
mod separator;
mod spaces;
mod statistics;
mod survey;
mod totals;

pub(crate) use observe::observe;
pub(crate) use read::read;
pub(crate) use row_source::RowSource;
