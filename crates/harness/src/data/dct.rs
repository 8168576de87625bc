//! Sparse regression on random rows of the discrete cosine transform, which are never stored.

use eht_problems::DataMatrix;
use eht_problems::family::Gaussian;

pub(super) use super::generated::Keys;
use super::source::{DataFiles, Draw, Source};
use crate::error::{Result, ensure};
use crate::grid::Picker;

pub(super) fn source(keys: &Keys, picker: &mut Picker, _: &mut DataFiles) -> Result<Source> {
    let chosen = keys.choose("dct", picker)?;
    let (rows, columns) = chosen.shape;
    ensure!(rows <= columns, "a DCT of {columns} columns cannot have {rows} rows");
    let source = chosen.source(&Gaussian, &[], move |seed, trial| {
        let sample = chosen.design.partial_dct(0.0, seed, trial)?;
        Ok(chosen.with_noise(Draw::of_sample(&Gaussian, sample, DataMatrix::Dct), seed, trial))
    });
    Ok(Source { compact_size: Some(0.0), ..source })
}
