//! Sparse regression on random rows of the discrete cosine transform, which are never stored.

use eht_io::Error;
use eht_problems::family::Gaussian;
use eht_problems::generate::{self, Trial};

pub(super) use super::generated::Keys;
use super::source::{DataFiles, Draw, Source};
use crate::grid::Picker;
use eht_io::{Result, ensure};

pub(super) fn source(keys: &Keys, picker: &mut Picker, _: &mut DataFiles) -> Result<Source> {
    let chosen = keys.choose("dct", picker)?;
    let (rows, columns) = chosen.shape;
    ensure!(rows <= columns, "a DCT of {columns} columns cannot have {rows} rows");
    let source = chosen.source(&Gaussian, &[], move |seed, trial| {
        let sample = generate::partial_dct(Trial::new(chosen.design, seed, trial), 0.0)
            .map_err(Error::input)?;
        Ok(chosen.with_noise(Draw::of_sample(&Gaussian, sample), seed, trial))
    });
    Ok(Source { compact_size: Some(0.0), ..source })
}
