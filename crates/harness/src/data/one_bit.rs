//! Measurements of one bit, fitted by least squares on the signs.
//!
//! For normal rows, that estimates a multiple of x* (Plan and Vershynin, 2016).

use eht_io::Error;
use eht_linalg::dot;
use eht_problems::family::Gaussian;
use eht_problems::generate::{self, Trial};

pub(super) use super::generated::Keys;
use super::source::{DataFiles, Draw, OwnMeasures, Source, Truth};
use crate::grid::Picker;
use eht_io::{Result, ensure};

const DEFAULT_FLIPPED: f64 = 0.01;

pub(super) fn source(keys: &Keys, picker: &mut Picker, _: &mut DataFiles) -> Result<Source> {
    let chosen = keys.choose("one_bit", picker)?;
    let flipped = picker.pick("flipped", &keys.flipped).unwrap_or(DEFAULT_FLIPPED);
    ensure!((0.0..=1.0).contains(&flipped), "flipped is {flipped}, but must be from 0 to 1");
    let source = chosen.source(&Gaussian, &[("flipped", flipped)], move |seed, trial| {
        let sample = generate::one_bit(
            Trial::new(chosen.design, seed, trial),
            chosen.noise.deviation(1.0),
            flipped,
        )
        .map_err(Error::input)?;
        let measures = Some(measures(sample.truth().to_vec()));
        Ok(Draw { measures, ..Draw::of_sample(&Gaussian, sample) })
    });
    Ok(Source { truth: Truth::Direction, ..source })
}

fn measures(truth: Vec<f64>) -> OwnMeasures {
    Box::new(move |data, x, record| {
        let norm = dot(x, x).sqrt().max(f64::MIN_POSITIVE);
        let squared_error: f64 = x.iter().zip(&truth).map(|(x, it)| (x / norm - it).powi(2)).sum();
        record.number("reconstruction_db", -10.0 * squared_error.log10());
        let scores = data.matrix.times(x).into_iter().zip(data.matrix.times(&truth));
        let wrong = scores.filter(|&(ours, right)| (ours > 0.0) != (right > 0.0)).count();
        record.number("wrong_signs", wrong as f64 / data.response.len() as f64);
    })
}
