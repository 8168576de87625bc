//! Instances of a classification.
//!
//! > y = sign(Aw + v), for sparse weights w and an intercept v.

use eht_core::Result;
use rand::RngExt;

use super::design::{Design, Part};
use super::draws::{Purpose, product};
use super::sample::Sample;

impl Design {
    /// Example 3: nonzeros uniform in [0, 2] and capped at 1, an intercept v uniform in [0, 1],
    /// and labels y = sign(Aw + v).
    pub fn classification(&self, seed: u64, trial: u64) -> Result<Sample> {
        self.classification_part(Part::Training, self.rows, seed, trial)
    }

    /// New rows, labelled by the same truth as the [`classification`](Self::classification) of
    /// this seed and trial.
    pub fn classification_test(&self, rows: usize, seed: u64, trial: u64) -> Result<Sample> {
        self.classification_part(Part::Test, rows, seed, trial)
    }

    /// Internal: some rows of the [`classification`](Self::classification).
    #[doc(hidden)]
    pub fn classification_part(
        &self,
        part: Part,
        rows: usize,
        seed: u64,
        trial: u64,
    ) -> Result<Sample> {
        let a = self.matrix(rows, part.matrix(Purpose::TrainingMatrix), seed, trial)?;
        let mut random = self.stream(seed, trial, Purpose::ClassificationTruth);
        let mut truth =
            self.sparse_vector(&mut random, |random| random.random_range(0.0..2.0_f64).min(1.0));
        let intercept: f64 = random.random();
        let label = |score: f64| if score + intercept > 0.0 { 1.0 } else { -1.0 };
        let response = product(&a, &truth).into_iter().map(label).collect();
        truth.push(intercept);
        Ok(Sample { a, response, truth })
    }
}
