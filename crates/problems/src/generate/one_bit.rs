//! Measurements of which only the sign is kept, as in the tests of GPSP (Zhou and others).
//!
//! > y = sign(Ax + noise·e), with a share of the signs flipped, for a sparse x of norm 1.

use eht_core::Result;
use rand::RngExt;
use rand::seq::index;
use rand_distr::StandardNormal;

use super::design::{Design, Part};
use super::draws::{Purpose, product};
use super::sample::Sample;

impl Design {
    /// Internal: `flipped` is from 0 to 1. Its own nonzeros are z + sign(z), for a normal z.
    #[doc(hidden)]
    pub fn one_bit(&self, noise: f64, flipped: f64, seed: u64, trial: u64) -> Result<Sample> {
        let a = self.matrix(self.rows, Purpose::RegressionMatrix, seed, trial)?;
        let mut random = self.stream(seed, trial, Purpose::RegressionTruth);
        let mut truth = self.sparse_vector(&mut random, |random| {
            let z: f64 = random.sample(StandardNormal);
            z + z.signum()
        });
        let norm = truth.iter().map(|x| x * x).sum::<f64>().sqrt();
        truth.iter_mut().for_each(|x| *x /= norm.max(f64::MIN_POSITIVE));

        let errors = self.unit_noise(Part::Training, self.rows, seed, trial);
        let sign =
            |(score, error): (f64, f64)| if score + noise * error > 0.0 { 1.0 } else { -1.0 };
        let mut response: Vec<f64> =
            product(&a, &truth).into_iter().zip(errors).map(sign).collect();
        let flips = ((flipped * self.rows as f64).round() as usize).min(self.rows);
        for i in index::sample(&mut self.stream(seed, trial, Purpose::Flips), self.rows, flips) {
            response[i] = -response[i];
        }
        Ok(Sample { a, response, truth })
    }
}
