//! Instances of a regression.
//!
//! > b = Ax + noise·e, for a sparse x and a standard normal e.

use eht_core::{Error, Operator, Result};
use rand::RngExt;
use rand::seq::SliceRandom;

use super::design::Design;
use super::draws::{Purpose, Trial, product};
use super::sample::Sample;
use crate::dct::PartialDct;

/// Example 2: nonzeros uniform in [−2, 6] and clipped to [−1, 5], and b = Ax plus normal noise of
/// standard deviation `noise`, which is 0.05 in the paper.
pub fn regression(trial: Trial, noise: f64) -> Result<Sample> {
    let (a, truth) = (trial.matrix(Purpose::RegressionMatrix)?, regression_truth(trial));
    Ok(Sample { response: with_noise(product(&a, &truth), noise, trial)?, a, truth })
}

/// Like [`regression`], through rows of the DCT that are chosen at random. There can be no more of
/// them than columns. Correlation and unit columns do not apply.
pub fn partial_dct(trial: Trial, noise: f64) -> Result<Sample<PartialDct>> {
    let Design { rows, columns, .. } = trial.design;
    if rows > columns {
        let expected = "no taller than it is wide";
        return Err(eht_linalg::Error::Shape { rows, columns, expected }.into());
    }
    let mut frequencies: Vec<usize> = (0..columns).collect();
    frequencies.shuffle(&mut trial.stream(Purpose::Frequencies));
    frequencies.truncate(rows);
    frequencies.sort_unstable();
    let (a, truth) = (PartialDct::new(&frequencies, columns)?, regression_truth(trial));
    let mut signal = vec![0.0; rows];
    a.apply(&truth, &mut signal);
    Ok(Sample { response: with_noise(signal, noise, trial)?, a, truth })
}

pub(super) fn regression_truth(trial: Trial) -> Vec<f64> {
    trial.sparse_vector(&mut trial.stream(Purpose::RegressionTruth), |random| {
        random.random_range(-2.0..6.0_f64).clamp(-1.0, 5.0)
    })
}

fn with_noise(mut response: Vec<f64>, noise: f64, trial: Trial) -> Result<Vec<f64>> {
    if !(noise.is_finite() && noise >= 0.0) {
        return Err(Error::Parameter {
            name: "noise",
            value: noise,
            expected: "finite and at least 0",
        });
    }
    if noise > 0.0 {
        response.iter_mut().zip(trial.unit_noise()).for_each(|(b, e)| *b += noise * e);
    }
    Ok(response)
}
