//! Sparse regression on a random dense matrix, as in the paper's Example 2.

use eht_problems::family::Gaussian;
use eht_problems::{DataMatrix, LossKind};

pub(super) use super::generated::Keys;
use super::source::{DataFiles, Draw, Source};
use crate::error::Result;
use crate::grid::Picker;

pub(super) fn source(keys: &Keys, picker: &mut Picker, _: &mut DataFiles) -> Result<Source> {
    keys.refuse("regression", &["test_rows", "paper_lipschitz"])?;
    let (chosen, kind) = (keys.choose(picker)?, LossKind::Family(&Gaussian));
    Ok(chosen.source(kind, "regression", move |seed, trial| {
        let sample = chosen.design.regression(chosen.noise, seed, trial)?;
        Ok(Draw::of_sample(kind, sample, DataMatrix::Dense))
    }))
}
