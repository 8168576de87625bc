//! Spikes that a wavelet has blurred. Neighbouring columns are nearly equal.

use eht_problems::DataMatrix;
use eht_problems::family::Gaussian;

pub(super) use super::generated::Keys;
use super::source::{DataFiles, Draw, Source};
use crate::error::Result;
use crate::grid::Picker;

pub(super) fn source(keys: &Keys, picker: &mut Picker, _: &mut DataFiles) -> Result<Source> {
    let chosen = keys.choose("deconvolution", picker)?;
    Ok(chosen.source(&Gaussian, &[], move |seed, trial| {
        let sample = chosen.design.deconvolution(seed, trial)?;
        Ok(chosen.with_noise(Draw::of_sample(&Gaussian, sample, DataMatrix::Dense), seed, trial))
    }))
}
