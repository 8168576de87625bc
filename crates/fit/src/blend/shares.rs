//! Each candidate's share of the blend.
//!
//! There are two kinds of candidate: the points of lasso paths, and those of forward paths. Within
//! a kind, for the cross-validated error e, its least value e* and m rows,
//!
//! > share ∝ exp(−√m·(e − e*)/(0.3·unit)),
//!
//! where the *unit* is about the least error of all. A forward path varies more from sample to
//! sample, so it often wins by luck. Its kind therefore gets half of the blend only where it beats the
//! lasso's by 1.75 standard errors, and more beyond that.

use std::collections::BTreeMap;

use crate::problem::Point;

/// Errors that differ by this, over √m, are much alike.
const TEMPERATURE: f64 = 0.3;
/// A candidate with under this share of the best one's is left out, and its columns with it.
const LEAST_SHARE: f64 = 0.05;
const EVEN_AT: f64 = 1.75;
const STEEPNESS: f64 = 1.5;

/// The shares within one kind.
pub(super) fn shares_of(errors: &[f64], unit: f64, rows: f64) -> Vec<f64> {
    let (least, width) = (least_of(errors), TEMPERATURE * unit / rows.sqrt());
    let share = |&error: &f64| if error == least { 1.0 } else { ((least - error) / width).exp() };
    let kept = |share: f64| if share >= LEAST_SHARE { share } else { 0.0 };
    let shares: Vec<f64> = errors.iter().map(share).map(kept).collect();
    let total: f64 = shares.iter().sum();
    shares.iter().map(|share| share / total).collect()
}

/// The share of the forward paths' kind, given by how many standard errors it beats the lasso's.
pub(super) fn forward_share(lead: f64) -> f64 {
    let share = 1.0 / (1.0 + (STEEPNESS * (EVEN_AT - lead)).exp());
    if share.is_nan() { 0.0 } else { share }
}

pub(super) fn least_of(errors: &[f64]) -> f64 {
    errors.iter().copied().fold(f64::INFINITY, f64::min)
}

pub(super) fn place_of_least(errors: &[f64]) -> usize {
    let least = least_of(errors);
    errors.iter().position(|&error| error == least).unwrap_or(0)
}

/// Σ share·point, with its coefficients in rising order.
pub(super) fn mean_of<'a>(terms: impl IntoIterator<Item = (&'a Point, f64)>) -> Point {
    let mut sums = BTreeMap::new();
    for (point, share) in terms.into_iter().filter(|it| it.1 > 0.0) {
        for (&k, x) in point.coefficients.iter().zip(&point.x).filter(|it| *it.1 != 0.0) {
            *sums.entry(k).or_default() += share * x;
        }
    }
    let (coefficients, x) = sums.into_iter().unzip::<usize, f64, _, _>();
    Point { coefficients, x }
}
