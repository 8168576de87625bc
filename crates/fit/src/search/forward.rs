//! Forward stepwise selection, which is the search with no move but the best add.

use super::beam_search::BeamSearch;
use super::beams::Support;
use crate::error::Result;
use crate::problem::{Objective, Width};
use crate::progress::ProgressCounter;

/// A support of each size, up to the largest or until no column helps.
pub(crate) fn forward_path(objective: &Objective<'_>, largest: usize) -> Vec<Support> {
    let mut search = BeamSearch::new(objective, largest, Width::FORWARD);
    while search.expand_next().is_some() {}
    search.best()
}

/// The same, unless the fit is cancelled.
pub(crate) fn observed_forward_path(
    objective: &Objective<'_>,
    largest: usize,
    progress: &ProgressCounter<'_>,
) -> Result<Vec<Support>> {
    let mut search = BeamSearch::new(objective, largest, Width::FORWARD);
    search.finish(progress)?;
    progress.count_path()?;
    Ok(search.best())
}
