//! The means that are plausible for a normal variable of variance 1, which was seen at 0, and could only
//! have been seen in some region.
//!
//! The chance of a value under 0 falls as the mean rises. The interval's ends are the means at which that
//! chance is 97.5% and 2.5%.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};
use std::ops::Range;

const TAIL: f64 = 0.025;
/// An end that lies further off than this is open.
const FURTHEST: f64 = 100.0;
const BISECTIONS: usize = 50;
/// Past this, the normal's tail underflows, and Mills's ratio gives it to seven digits.
const FAR_TAIL: f64 = 30.0;

/// It is the whole line if 0 is not in the region.
pub(super) fn interval_of_mean(region: &[Range<f64>]) -> [f64; 2] {
    if !region.iter().any(|stretch| stretch.contains(&0.0)) {
        return [f64::NEG_INFINITY, f64::INFINITY];
    }
    let mean_with = |chance: f64| {
        let (mut low, mut high) = (-FURTHEST, FURTHEST);
        for _ in 0..BISECTIONS {
            let middle = low.midpoint(high);
            (low, high) = if chance_under_zero(region, middle) > chance {
                (middle, high)
            } else {
                (low, middle)
            };
        }
        (low, high)
    };
    let (lower, upper) = (mean_with(1.0 - TAIL).0, mean_with(TAIL).1);
    [
        if lower == -FURTHEST { f64::NEG_INFINITY } else { lower },
        if upper == FURTHEST { f64::INFINITY } else { upper },
    ]
}

fn chance_under_zero(region: &[Range<f64>], mean: f64) -> f64 {
    let log_chance = |low: f64, high: f64| log_chance_between(low - mean, high - mean);
    let all = Vec::from_iter(region.iter().map(|it| log_chance(it.start, it.end)));
    let under =
        region.iter().filter(|it| it.start < 0.0).map(|it| log_chance(it.start, it.end.min(0.0)));
    let largest = all.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    under.map(|it| (it - largest).exp()).sum::<f64>()
        / all.iter().map(|it| (it - largest).exp()).sum::<f64>()
}

/// For a standard normal variable.
fn log_chance_between(low: f64, high: f64) -> f64 {
    // The upper tail keeps its digits, so a stretch on the left is mirrored.
    let (low, high) = if high < 0.0 { (-high, -low) } else { (low, high) };
    log_tail(low) + (-(log_tail(high) - log_tail(low)).exp_m1()).ln()
}

/// The logarithm of the chance of a value above x.
fn log_tail(x: f64) -> f64 {
    if x < FAR_TAIL {
        return (0.5 * libm::erfc(x * FRAC_1_SQRT_2)).ln();
    }
    -0.5 * (x * x + TAU.ln()) - x.ln() + (3.0 / x.powi(4) - 1.0 / (x * x)).ln_1p()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_whole_line_gives_the_usual_interval() {
        let [low, high] = interval_of_mean(&[f64::NEG_INFINITY..-40.0, -39.0..f64::INFINITY]);
        assert!((low + 1.959964).abs() < 1e-6 && (high - 1.959964).abs() < 1e-6, "{low} {high}");
    }

    /// The ends are from SciPy's `truncnorm`.
    #[test]
    fn an_estimate_near_an_end_has_a_long_interval() {
        let [low, high] = interval_of_mean(std::slice::from_ref(&(-0.1..f64::INFINITY)));
        assert!((low + 36.9117).abs() < 1e-3 && (high - 1.0470).abs() < 1e-3, "{low} {high}");
        assert_eq!(
            interval_of_mean(std::slice::from_ref(&(-0.01..f64::INFINITY)))[0],
            f64::NEG_INFINITY
        );
    }
}
