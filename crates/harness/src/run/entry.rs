//! The unit in which work is stored.

use serde::{Deserialize, Serialize};

use super::outcome::Outcome;
use super::record::Record;
use crate::digest::Digest;

/// One trial's instance, or one solver's run on it.
///
/// It is stored field by field, so a change to any type in it needs a new format version.
#[derive(Deserialize, Serialize)]
pub(crate) struct Entry {
    pub case: Digest,
    pub trial: usize,
    pub content: Content,
}

#[derive(Deserialize, Serialize)]
pub(crate) enum Content {
    Instance(Record),
    Run { solver: Digest, outcome: Outcome },
}

impl Entry {
    pub fn is_well_formed(&self) -> bool {
        match &self.content {
            Content::Instance(record) => record.is_well_formed(),
            Content::Run { outcome, .. } => outcome.record.is_well_formed(),
        }
    }
}
