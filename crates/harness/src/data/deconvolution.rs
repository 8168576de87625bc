//! Spikes that a wavelet has blurred. Neighbouring columns are nearly equal.

use eht_problems::family::Gaussian;
use eht_problems::{DataMatrix, LossKind};

pub(super) use super::generated::Keys;
use super::source::{DataFiles, Draw, Source};
use crate::error::Result;
use crate::grid::Picker;

pub(super) fn source(keys: &Keys, picker: &mut Picker, _: &mut DataFiles) -> Result<Source> {
    let (chosen, kind) = (keys.choose("deconvolution", picker)?, LossKind::Family(&Gaussian));
    Ok(chosen.source(kind, &[], move |seed, trial| {
        let sample = chosen.design.deconvolution(seed, trial)?;
        Ok(chosen.with_noise(Draw::of_sample(kind, sample, DataMatrix::Dense), seed, trial))
    }))
}
