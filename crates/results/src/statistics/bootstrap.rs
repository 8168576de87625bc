//! Paired bootstrap intervals, by the percentile method (Efron, 1979).
//!
//! The trials are drawn with replacement 10,000 times, with both solvers of a trial kept together.
//! The 95% interval runs from the 2.5% point to the 97.5% point of the statistic over those
//! resamples.

use ndarray::{Array1, Array2, aview1};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use super::summaries::{mean, standard_deviation};

const RESAMPLES: usize = 10_000;
/// With more pairs the resampled mean is as good as normal, and far slower to find.
const MOST_RESAMPLED: usize = 1000;
/// With fewer, such an interval holds the truth far less often than it says.
pub const LEAST_TRIALS: usize = 10;

/// An estimate, with its 95% interval when there are at least [`LEAST_TRIALS`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    /// The value on all trials.
    pub value: f64,
    /// The interval's ends.
    pub interval: Option<(f64, f64)>,
}

/// Percentile bootstrap intervals from 10,000 resamples of the trials, with a fixed seed.
/// A mean of over 1000 differences gets the normal interval instead.
#[derive(Default)]
pub struct Bootstrap {
    /// Trial × resample: how often each trial was drawn. It is kept while the number of trials
    /// stays the same.
    draws: Array2<f64>,
}

impl Bootstrap {
    /// The mean of left − right, over the trials in which both are finite.
    pub fn mean_difference(&mut self, left: &[f64], right: &[f64]) -> Estimate {
        let differences: Vec<f64> = finite_pairs(left, right).map(|(l, r)| l - r).collect();
        let trials = differences.len();
        // Differences that cancel exactly leave rounding, whose sign must not decide a verdict.
        let rounding = 1e-12 * mean(differences.iter().map(|difference| difference.abs()));
        let mean_of = |sum: f64| match sum / trials as f64 {
            mean if mean.abs() <= rounding => 0.0,
            mean => mean,
        };
        if trials > MOST_RESAMPLED {
            let value = mean_of(differences.iter().sum());
            let half_width = 1.96 * standard_deviation(&differences) / (trials as f64).sqrt();
            return Estimate { value, interval: Some((value - half_width, value + half_width)) };
        }
        let resampled = self.resampled_sums(&differences).mapv(mean_of);
        estimate(mean_of(differences.iter().sum()), resampled, trials)
    }

    /// The mean of left over the mean of right, over the trials in which both are finite.
    pub fn ratio_of_means(&mut self, left: &[f64], right: &[f64]) -> Estimate {
        let (left, right): (Vec<f64>, Vec<f64>) = finite_pairs(left, right).unzip();
        let resampled = self.resampled_sums(&left) / self.resampled_sums(&right);
        estimate(aview1(&left).sum() / aview1(&right).sum(), resampled, left.len())
    }

    fn resampled_sums(&mut self, values: &[f64]) -> Array1<f64> {
        let trials = values.len();
        if self.draws.dim() != (trials, RESAMPLES) {
            let mut random = ChaCha8Rng::seed_from_u64(0);
            self.draws = Array2::zeros((trials, RESAMPLES));
            for mut resample in self.draws.columns_mut() {
                for _ in 0..trials {
                    resample[random.random_range(0..trials as u32) as usize] += 1.0;
                }
            }
        }
        // Not ndarray's `dot`, which would call BLAS.
        let mut sums = Array1::zeros(RESAMPLES);
        for (draws, &value) in self.draws.outer_iter().zip(values) {
            sums.scaled_add(value, &draws);
        }
        sums
    }
}

fn finite_pairs(left: &[f64], right: &[f64]) -> impl Iterator<Item = (f64, f64)> {
    let pairs = left.iter().copied().zip(right.iter().copied());
    pairs.filter(|(left, right)| left.is_finite() && right.is_finite())
}

fn estimate(value: f64, resampled: Array1<f64>, trials: usize) -> Estimate {
    let mut resampled = resampled.to_vec();
    let mut ranked = |rank| *resampled.select_nth_unstable_by(rank, f64::total_cmp).1;
    let tail = RESAMPLES / 40;
    let interval = (trials >= LEAST_TRIALS).then(|| (ranked(tail), ranked(RESAMPLES - 1 - tail)));
    Estimate { value, interval }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interval_is_paired_and_as_wide_as_theory_says() {
        // The trials vary hugely, but their differences are 2 ± 1.
        let right: Vec<f64> = (0..400).map(|trial| f64::from(trial * 1000)).collect();
        let left: Vec<f64> =
            right.iter().zip([1.0, 3.0].iter().cycle()).map(|(r, d)| r + d).collect();
        let found = Bootstrap::default().mean_difference(&left, &right);
        let (low, high) = found.interval.unwrap();
        let half_width = 1.96 / 20.0;
        assert_eq!(found.value, 2.0);
        assert!((low - (2.0 - half_width)).abs() < 0.008, "{low}");
        assert!((high - (2.0 + half_width)).abs() < 0.008, "{high}");
    }

    #[test]
    fn failed_trials_are_left_out_and_a_few_give_no_interval() {
        let mut bootstrap = Bootstrap::default();
        let found = bootstrap.mean_difference(&[3.0, f64::NAN, 1.0], &[1.0, 5.0, f64::NAN]);
        assert_eq!(found, Estimate { value: 2.0, interval: None });
        assert!(bootstrap.mean_difference(&[f64::NAN], &[1.0]).value.is_nan());
        assert_eq!(bootstrap.mean_difference(&[3.0; 9], &[1.0; 9]).interval, None);
        let doubled =
            bootstrap.ratio_of_means(&[2.0, 8.0, 6.0].repeat(4), &[1.0, 4.0, 3.0].repeat(4));
        assert_eq!(doubled, Estimate { value: 2.0, interval: Some((2.0, 2.0)) });
    }

    #[test]
    fn many_trials_get_the_normal_interval() {
        let alternating: Vec<f64> = (0..10_000).map(|trial| f64::from(trial % 2 * 2)).collect();
        let (low, high) =
            Bootstrap::default().mean_difference(&alternating, &[0.0; 10_000]).interval.unwrap();
        assert!((low - 0.9804).abs() < 1e-5 && (high - 1.0196).abs() < 1e-5);
    }

    #[test]
    fn differences_that_cancel_are_exactly_zero() {
        let found = Bootstrap::default().mean_difference(&[0.1, 0.2, 0.0], &[0.0, 0.0, 0.3]);
        assert_eq!(found.value, 0.0);
    }
}
