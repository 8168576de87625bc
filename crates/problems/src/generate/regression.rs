//! Instances of a regression.
//!
//! > b = Ax + noise·e, for a sparse x and a standard normal e.

use eht_core::{Error, Operator, Result};
use rand::RngExt;
use rand::seq::SliceRandom;

use super::design::{Design, Part};
use super::draws::{Purpose, product};
use super::sample::Sample;
use crate::dct::PartialDct;

impl Design {
    /// Example 2: nonzeros uniform in [−2, 6] and clipped to [−1, 5], and b = Ax plus normal noise
    /// of standard deviation `noise`, which is 0.05 in the paper.
    pub fn regression(&self, noise: f64, seed: u64, trial: u64) -> Result<Sample> {
        let a = self.matrix(self.rows, Purpose::RegressionMatrix, seed, trial)?;
        self.observe(a, product, noise, seed, trial)
    }

    /// Internal: some rows of the [`regression`](Self::regression), with no noise.
    #[doc(hidden)]
    pub fn regression_part(
        &self,
        part: Part,
        rows: usize,
        seed: u64,
        trial: u64,
    ) -> Result<Sample> {
        let a = self.matrix(rows, part.matrix(Purpose::RegressionMatrix), seed, trial)?;
        let truth = self.regression_truth(seed, trial);
        Ok(Sample { response: product(&a, &truth), a, truth })
    }

    pub(super) fn regression_truth(&self, seed: u64, trial: u64) -> Vec<f64> {
        self.sparse_vector(&mut self.stream(seed, trial, Purpose::RegressionTruth), |random| {
            random.random_range(-2.0..6.0_f64).clamp(-1.0, 5.0)
        })
    }

    /// Like [`regression`](Self::regression), through rows of the DCT that are chosen at random.
    /// There can be no more of them than columns. Correlation and unit columns do not apply.
    pub fn partial_dct(&self, noise: f64, seed: u64, trial: u64) -> Result<Sample<PartialDct>> {
        let Self { rows, columns, .. } = *self;
        if rows > columns {
            return Err(Error::Shape { rows, columns, expected: "no taller than it is wide" });
        }
        let mut frequencies: Vec<usize> = (0..columns).collect();
        frequencies.shuffle(&mut self.stream(seed, trial, Purpose::Frequencies));
        frequencies.truncate(rows);
        frequencies.sort_unstable();
        let product = |a: &PartialDct, x: &[f64]| {
            let mut out = vec![0.0; rows];
            a.apply(x, &mut out);
            out
        };
        self.observe(PartialDct::new(&frequencies, columns)?, product, noise, seed, trial)
    }

    fn observe<A>(
        &self,
        a: A,
        product: impl Fn(&A, &[f64]) -> Vec<f64>,
        noise: f64,
        seed: u64,
        trial: u64,
    ) -> Result<Sample<A>> {
        if !(noise.is_finite() && noise >= 0.0) {
            let expected = "finite and at least 0";
            return Err(Error::Parameter { name: "noise", value: noise, expected });
        }
        let truth = self.regression_truth(seed, trial);
        let mut response = product(&a, &truth);
        let normals = self.unit_noise(Part::Training, self.rows, seed, trial);
        response.iter_mut().zip(normals).for_each(|(b, e)| *b += noise * e);
        Ok(Sample { a, response, truth })
    }
}
