//! A grid of problems, and the cases that it spans.

use std::path::Path;

use eht_io::Result;
use eht_results::{Identity, identifier, labelled};
use serde::Deserialize;

use super::terms::{Start, TermKeys, Terms};
use crate::data::{DataFiles, DataKeys, KEYS_IN_STEM, Source};
use crate::grid::expand;

pub(super) const MAX_CASES: usize = 10_000;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct FamilyKeys {
    pub label: Option<String>,
    pub data: DataKeys,
    pub problem: TermKeys,
}

/// One point of a family's grid. Its trials differ only in their random draws.
#[derive(Clone)]
pub(crate) struct Case {
    pub id: Identity,
    pub source: Source,
    pub terms: Terms,
}

impl FamilyKeys {
    pub fn cases(&self, folder: &Path, is_format1: bool) -> Result<Vec<Case>> {
        let mut files =
            DataFiles { folder: folder.to_owned(), tables: Default::default(), is_format1 };
        let points = expand(MAX_CASES, |picker| {
            let source = self.data.source(picker, &mut files)?;
            let terms = self.problem.terms(picker)?;
            terms.check_against(&source)?;
            Ok((source, terms))
        })?;
        let label = self.label.as_deref();
        let case = |(place, (source, terms)): (_, (Source, Terms))| {
            let id = Identity::new(label.unwrap_or(self.data.name()), place)?;
            let others = id.grid.iter().filter(|(key, _)| !KEYS_IN_STEM.contains(&key.as_str()));
            let stem = format!("{} {}", label.unwrap_or_default(), source.stem);
            let name = identifier(&labelled(&stem, others));
            Ok(Case { id: Identity { name, ..id }, source, terms })
        };
        points.into_iter().map(case).collect()
    }
}

impl Case {
    pub fn is_random(&self) -> bool {
        self.source.is_random || matches!(self.terms.start, Start::Drawn(_))
    }
}
