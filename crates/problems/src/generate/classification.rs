//! Instances of a classification.
//!
//! > y = sign(Aw + v), for sparse weights w and an intercept v.

use eht_core::Result;
use rand::RngExt;

use super::draws::{Purpose, Trial, product};
use super::sample::Sample;

/// Example 3: nonzeros uniform in [0, 2] and capped at 1, an intercept v uniform in [0, 1], and labels
/// y = sign(Aw + v).
pub fn classification(trial: Trial) -> Result<Sample> {
    let a = trial.matrix(Purpose::TrainingMatrix)?;
    let mut random = trial.stream(Purpose::ClassificationTruth);
    let mut truth =
        trial.sparse_vector(&mut random, |random| random.random_range(0.0..2.0_f64).min(1.0));
    let intercept: f64 = random.random();
    let label = |score: f64| if score + intercept > 0.0 { 1.0 } else { -1.0 };
    let response = product(&a, &truth).into_iter().map(label).collect();
    truth.push(intercept);
    Ok(Sample { a, response, truth })
}
