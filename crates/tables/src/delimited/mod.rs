//! Rows of cells, as in CSV. A file is read several times, so that its text is never held whole.

mod body;
mod categories;
mod field;
mod header;
mod layout;
mod observe;
mod plan;
mod read;
mod roles;
mod rows;
mod separator;
mod shapes;
mod spaces;
mod survey;
mod totals;

pub(crate) use categories::{Levels, sort_levels};
pub(crate) use layout::RowSource;
pub(crate) use observe::observe;
pub(crate) use read::read;
