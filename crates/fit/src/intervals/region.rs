//! Where along a line a test holds. Places are in standard errors from the estimate.

use std::ops::Range;

use crate::error::Result;

/// The test is first tried so far to each side. Further out, next to no weight is left.
const NEAR: [f64; 3] = [1.0, 2.5, 5.0];
/// An end is found to this share of its distance, or of one standard error if it lies further off.
const PRECISION: f64 = 0.03;
const NEAREST_END: f64 = 0.01;

/// The stretches in which it holds, for an estimate that lies `distance` from 0.
pub(super) fn region(
    distance: f64,
    mut holds: impl FnMut(f64) -> Result<bool>,
) -> Result<Vec<Range<f64>>> {
    let mut points = Vec::new();
    for place in NEAR.into_iter().flat_map(|it| [-it, it]).chain([0.0]) {
        points.push((place, holds(place)?));
    }
    // An estimate near an end may be chance, and its mean may then lie as far off as the other sign.
    if points.iter().any(|(_, is_inside)| !is_inside) {
        for place in [-distance, -2.0 * distance - distance.signum()] {
            points.push((place, holds(place)?));
        }
    }
    points.sort_by(|a, b| a.0.total_cmp(&b.0));

    let mut ends = Vec::new();
    if points[0].1 {
        ends.push(f64::NEG_INFINITY);
    }
    for pair in points.windows(2).filter(|pair| pair[0].1 != pair[1].1) {
        let (mut low, mut high) = (pair[0].0, pair[1].0);
        while high - low > PRECISION * low.abs().min(high.abs()).clamp(NEAREST_END, 1.0) {
            let middle = low.midpoint(high);
            (low, high) = if holds(middle)? == pair[0].1 { (middle, high) } else { (low, middle) };
        }
        ends.push(low.midpoint(high));
    }
    ends.push(f64::INFINITY);
    Ok(around_estimate(ends.as_chunks().0.iter().map(|&[low, high]| low..high).collect()))
}

/// A test that only stands for the true one may put the estimate just outside. It is then taken to lie as
/// far inside.
fn around_estimate(stretches: Vec<Range<f64>>) -> Vec<Range<f64>> {
    let places = stretches.iter().map(|it| 0_f64.clamp(it.start, it.end));
    match places.min_by(|a, b| a.abs().total_cmp(&b.abs())) {
        Some(nearest) => {
            stretches.iter().map(|it| it.start - 2.0 * nearest..it.end - 2.0 * nearest).collect()
        }
        None => Vec::new(),
    }
}
