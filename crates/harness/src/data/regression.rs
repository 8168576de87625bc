//! Sparse regression on a random dense matrix, as in the paper's Example 2.
//!
//! Where the covariance Σ of its rows is known, a point's error on new rows is too. It is σ² and the
//! *risk* R = (x − x*)ᵀΣ(x − x*).

use eht_io::Error;
use eht_problems::family::Gaussian;
use eht_problems::generate::{Design, Part, Trial, regression};

pub(super) use super::generated::Keys;
use super::noise::add_noise;
use super::source::{DataFiles, Draw, OwnMeasures, Source};
use crate::grid::Picker;
use eht_io::Result;

pub(super) fn source(keys: &Keys, picker: &mut Picker, _: &mut DataFiles) -> Result<Source> {
    let chosen = keys.choose("regression", picker)?;
    let (validation_rows, test_rows) =
        (keys.validation_rows.unwrap_or(0), keys.test_rows.unwrap_or(0));
    let source = chosen.source(&Gaussian, &[], move |seed, trial| {
        let (design, trial) = (chosen.design, Trial::new(chosen.design, seed, trial));
        let sample = regression(trial, 0.0).map_err(Error::input)?;
        let truth = sample.truth().to_vec();
        let deviation = match design.has_known_covariance() {
            true => chosen.noise.deviation(design.variance_of(&truth)),
            false => chosen.noise.deviation_for(sample.response()),
        };
        let mut draw = Draw::of_sample(&Gaussian, sample);
        add_noise(&mut draw.train, deviation, trial);
        let held_out = |part, count| -> Result<_> {
            Ok(Draw::of_sample(
                &Gaussian,
                regression(trial.with_part(part, count), deviation).map_err(Error::input)?,
            )
            .train)
        };
        draw.validation = (validation_rows > 0)
            .then(|| held_out(Part::Validation, validation_rows))
            .transpose()?;
        draw.test = (test_rows > 0).then(|| held_out(Part::Test, test_rows)).transpose()?;
        let has_risks =
            deviation > 0.0 && design.has_known_covariance() && design.has_normal_noise();
        draw.measures = has_risks.then(|| risks(design, truth, deviation * deviation));
        Ok(draw)
    });
    Ok(source.with_held_out(validation_rows, test_rows))
}

/// The measures of Hastie, Tibshirani and Tibshirani (2020), for noise of this variance.
fn risks(design: Design, truth: Vec<f64>, noise: f64) -> OwnMeasures {
    Box::new(move |_, x, record| {
        let error: Vec<f64> = x.iter().zip(&truth).map(|(x, truth)| x - truth).collect();
        let (risk, signal) = (design.variance_of(&error), design.variance_of(&truth));
        record.number("relative_risk", risk / signal);
        record.number("relative_test_error", 1.0 + risk / noise);
        record.number("variance_explained", 1.0 - (risk + noise) / (signal + noise));
    })
}
