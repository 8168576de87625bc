//! Where a study's instances come from: a file for each source, and `list.rs`, which names them.

mod classification;
mod dct;
mod file;
mod generated;
mod list;
mod quadratic;
mod regression;
mod source;
mod split;

pub(crate) use generated::KEYS_IN_STEM;
pub(crate) use list::DataKeys;
pub(crate) use source::{DataFiles, Draw, Purpose, Source, stream};
