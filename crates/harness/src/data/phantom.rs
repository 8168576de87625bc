//! An image from radial lines of its Fourier transform. x holds its Haar coefficients.
//!
//! > PSNR = −10·log₁₀ of the mean squared error of the pixels, whose greys run from 0 to 1.

use std::sync::Arc;

use eht_core::Operator;
use eht_io::{Error, Result};
use eht_linalg::Matrix;
use eht_problems::family::Gaussian;
use eht_problems::generate::phantom;
use eht_problems::{LossData, LossKind, RadialWavelets};
use eht_results::{IMAGE, TRUE_IMAGE};
use rand::RngExt;
use rand_distr::StandardNormal;
use serde::Deserialize;

use super::noise::Noise;
use super::source::{DataFiles, Draw, OwnMeasures, Purpose, Source, Truth, stream};
use crate::grid::{Choices, Picker};

const DEFAULT_SIDE: usize = 256;
const DEFAULT_LINES: usize = 40;
const DEFAULT_LEVELS: u32 = 4;
const DEFAULT_NOISE: f64 = 0.01;

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Keys {
    side: Choices<usize>,
    lines: Choices<usize>,
    levels: Choices<u32>,
    noise: Choices<f64>,
    snr: Choices<f64>,
}

pub(super) fn source(keys: &Keys, picker: &mut Picker, _: &mut DataFiles) -> Result<Source> {
    let side = picker.pick("side", &keys.side).unwrap_or(DEFAULT_SIDE);
    let lines = picker.pick("lines", &keys.lines).unwrap_or(DEFAULT_LINES);
    let usual_levels = DEFAULT_LEVELS.min(side.max(1).ilog2());
    let levels = picker.pick("levels", &keys.levels).unwrap_or(usual_levels);
    let noise = Noise::pick(picker, &keys.noise, &keys.snr, DEFAULT_NOISE)?;
    let operator = Arc::new(RadialWavelets::new(side, lines, levels).map_err(Error::input)?);
    let (shape @ (rows, columns), kind) = (operator.shape(), LossKind::of(&Gaussian));
    let definition = format!("phantom {side} {lines} {levels} {noise:?}");
    let source = Source::new(kind.clone(), shape, definition, move |seed, trial| {
        let (image, matrix) = (phantom(side), Matrix::Operator(operator.clone()));
        let truth = operator.coefficients(image.clone());
        let mut response = matrix.times(&truth);
        let (deviation, mut random) =
            (noise.deviation_for(&response), stream(seed, trial, Purpose::ImageNoise));
        response.iter_mut().for_each(|b| *b += deviation * random.sample::<f64, _>(StandardNormal));
        let mut draw = Draw::new(LossData::new(kind.clone(), matrix, response));
        draw.facts.array(TRUE_IMAGE, vec![side, side], image.clone());
        Ok(Draw { truth: Some(truth), measures: Some(measures(operator.clone(), image)), ..draw })
    });
    let sizes =
        [("rows", rows), ("columns", columns), ("lines", lines), ("levels", levels as usize)];
    let parameters = sizes.into_iter().map(|(name, count)| (name, count as f64));
    Ok(Source {
        is_random: noise.deviation(1.0) > 0.0,
        // Two complex images for a product.
        compact_size: Some(6.0 * columns as f64),
        own_numbers: columns,
        truth: Truth::Known,
        stem: format!("phantom{side}"),
        parameters: parameters.chain([noise.parameter()]).collect(),
        ..source
    })
}

fn measures(operator: Arc<RadialWavelets>, truth: Vec<f64>) -> OwnMeasures {
    Box::new(move |_, x, record| {
        let (image, side) = (operator.image(x), x.len().isqrt());
        let squares: f64 = image.iter().zip(&truth).map(|(grey, it)| (grey - it).powi(2)).sum();
        record.number("psnr", -10.0 * (squares / x.len() as f64).log10());
        record.array(IMAGE, vec![side, side], image);
    })
}
