//! Measurements of which only the sign is kept, as in the tests of GPSP (Zhou and others).
//!
//! > y = sign(Ax + noise·e), with a share of the signs flipped, for a sparse x of norm 1.

use eht_core::Result;
use rand::RngExt;
use rand::seq::index;
use rand_distr::StandardNormal;

use super::draws::{Purpose, Trial, product};
use super::sample::Sample;

/// `flipped` is from 0 to 1. Its own nonzeros are z + sign(z), for a normal z.
pub fn one_bit(trial: Trial, noise: f64, flipped: f64) -> Result<Sample> {
    let a = trial.matrix(Purpose::RegressionMatrix)?;
    let mut random = trial.stream(Purpose::RegressionTruth);
    let mut truth = trial.sparse_vector(&mut random, |random| {
        let z: f64 = random.sample(StandardNormal);
        z + z.signum()
    });
    let norm = truth.iter().map(|x| x * x).sum::<f64>().sqrt();
    truth.iter_mut().for_each(|x| *x /= norm.max(f64::MIN_POSITIVE));

    let errors = trial.unit_noise();
    let sign = |(score, error): (f64, f64)| if score + noise * error > 0.0 { 1.0 } else { -1.0 };
    let mut response: Vec<f64> = product(&a, &truth).into_iter().zip(errors).map(sign).collect();
    let flips = ((flipped * trial.rows as f64).round() as usize).min(trial.rows);
    for i in index::sample(&mut trial.stream(Purpose::Flips), trial.rows, flips) {
        response[i] = -response[i];
    }
    Ok(Sample { a, response, truth })
}
