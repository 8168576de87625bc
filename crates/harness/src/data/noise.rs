//! Noise on a response, by its scale σ or by a signal-to-noise ratio.
//!
//! > SNR = the variance of a row's signal aᵀx*, over σ².

use eht_io::{Result, bail, ensure};
use eht_linalg::dot;
use eht_problems::LossData;
use eht_problems::generate::Trial;

use crate::grid::{Choices, Picker};

#[derive(Clone, Copy, Debug)]
pub(super) enum Noise {
    Deviation(f64),
    Ratio(f64),
}

impl Noise {
    pub fn pick(
        picker: &mut Picker,
        noise: &Choices<f64>,
        snr: &Choices<f64>,
        usual: f64,
    ) -> Result<Self> {
        match (picker.pick("noise", noise), picker.pick("snr", snr)) {
            (Some(_), Some(_)) => bail!("give noise or snr, and not both"),
            (_, Some(snr)) => {
                ensure!(
                    snr.is_normal() && snr > 0.0,
                    "snr is {snr:?}, but must be finite and above 0"
                );
                Ok(Self::Ratio(snr))
            }
            (noise, None) => {
                let noise = noise.unwrap_or(usual);
                let is_allowed = noise.is_finite() && noise >= 0.0;
                ensure!(is_allowed, "noise is {noise:?}, but must be finite and at least 0");
                Ok(Self::Deviation(noise))
            }
        }
    }

    pub fn parameter(self) -> (&'static str, f64) {
        match self {
            Self::Deviation(noise) => ("noise", noise),
            Self::Ratio(snr) => ("snr", snr),
        }
    }

    /// σ, for a signal of this variance.
    pub fn deviation(self, variance: f64) -> f64 {
        match self {
            Self::Deviation(noise) => noise,
            Self::Ratio(snr) => (variance / snr).sqrt(),
        }
    }

    /// σ, where the signal's variance is taken to be the mean square of these responses.
    pub fn deviation_for(self, signal: &[f64]) -> f64 {
        self.deviation(dot(signal, signal) / signal.len() as f64)
    }
}

/// Adds noise to the response of some of an instance's rows.
pub(super) fn add_noise(rows: &mut LossData, deviation: f64, trial: Trial) {
    rows.response.iter_mut().zip(trial.unit_noise()).for_each(|(b, e)| *b += deviation * e);
}
