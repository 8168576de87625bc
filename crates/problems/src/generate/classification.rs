//! Instances of a classification.
//!
//! > y = sign(Aw + v), or a draw of the logistic model, for sparse weights w and an intercept v.

use eht_core::Result;
use rand::RngExt;

use super::draws::{Purpose, Trial, product};
use super::sample::Sample;

/// Example 3: nonzeros uniform in [0, 2] and capped at 1, an intercept v uniform in [0, 1], and labels
/// y = sign(Aw + v).
pub fn classification(trial: Trial) -> Result<Sample> {
    above_thresholds(trial, vec![0.0; trial.rows])
}

/// The same weights and rows, where y = 1 has the probability 1/(1 + exp(−aᵀw − v)).
pub fn logistic(trial: Trial) -> Result<Sample> {
    above_thresholds(trial, trial.uniforms().into_iter().map(|u| (u / (1.0 - u)).ln()).collect())
}

/// A row has the label 1 if its score is over its threshold.
fn above_thresholds(trial: Trial, thresholds: Vec<f64>) -> Result<Sample> {
    let a = trial.matrix(Purpose::TrainingMatrix)?;
    let mut random = trial.stream(Purpose::ClassificationTruth);
    let mut truth =
        trial.sparse_vector(&mut random, |random| random.random_range(0.0..2.0_f64).min(1.0));
    let intercept: f64 = random.random();
    let label = |(score, least): (f64, f64)| if score + intercept > least { 1.0 } else { -1.0 };
    let response = product(&a, &truth).into_iter().zip(thresholds).map(label).collect();
    truth.push(intercept);
    Ok(Sample { a, response, truth })
}
