//! The unit in which work is stored.

mod record;

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use crate::digest::Digest;
pub(crate) use record::Record;

/// The statuses that the harness adds to those of the driver.
pub(crate) const PANICKED: &str = "panicked";
pub(crate) const FAILED: &str = "failed";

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

/// How one solver fared on one instance.
#[derive(Deserialize, Serialize)]
pub(crate) struct Outcome {
    pub status: Cow<'static, str>,
    /// Why it has no point, or else empty.
    pub message: String,
    pub record: Record,
}

impl Entry {
    pub fn is_well_formed(&self) -> bool {
        match &self.content {
            Content::Instance(record) => record.is_well_formed(),
            Content::Run { outcome, .. } => outcome.record.is_well_formed(),
        }
    }
}
