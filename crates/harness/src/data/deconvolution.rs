//! Spikes that a wavelet has blurred. Neighbouring columns are nearly equal.

use eht_io::Error;
use eht_problems::family::Gaussian;
use eht_problems::generate::{self, Trial};

pub(super) use super::generated::Keys;
use super::source::{DataFiles, Draw, Source};
use crate::grid::Picker;
use eht_io::Result;

pub(super) fn source(keys: &Keys, picker: &mut Picker, _: &mut DataFiles) -> Result<Source> {
    let chosen = keys.choose("deconvolution", picker)?;
    Ok(chosen.source(&Gaussian, &[], move |seed, trial| {
        let sample = generate::deconvolution(Trial::new(chosen.design, seed, trial))
            .map_err(Error::input)?;
        Ok(chosen.with_noise(Draw::of_sample(&Gaussian, sample), seed, trial))
    }))
}
