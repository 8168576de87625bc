//! The paper's figures, one file an example.

mod ensemble;
mod example1;
mod example2;
mod example3;
mod perturbed;
mod summary;

use eht_harness::{Result, Results};

use crate::section::Section;
pub(crate) use summary::summary;

pub(crate) fn sections(results: &Results) -> Result<Vec<Section>> {
    let builders = [example1::section, example2::section, example3::section, perturbed::section];
    builders.into_iter().map(|section| section(results)).collect()
}
