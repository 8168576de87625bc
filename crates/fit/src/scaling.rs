//! The mean and spread of each column over the weighted rows, and which columns repeat another.
//!
//! > mean = Σ wᵢaᵢ, and spread = √(Σ wᵢ(aᵢ − mean)²), for weights w that sum to 1.
//!
//! A column's *fingerprint* is the product of its standardised entries with two fixed random
//! vectors. Columns with the same fingerprint, up to its sign, are the same column.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use crate::matrix::Column;

/// Values that differ by less than this share of their size differ by rounding alone.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// The reciprocal of a smaller range can overflow.
const LEAST_RANGE: f64 = 1e-300;
/// Fingerprints are of the order of 1, and agree to this in columns that are the same.
const SAME_FINGERPRINT: f64 = 1e-11;

#[derive(Clone, Copy)]
pub(crate) struct Moments {
    /// 0 in a fit with no intercept.
    pub mean: f64,
    /// The root mean square about `mean`, or exactly 0 if the column does not vary.
    pub spread: f64,
    /// Two random projections of the scaled column.
    fingerprint: [f64; 2],
}

/// Measures columns over rows whose weights sum to 1.
pub(crate) struct ColumnStatistics<'a> {
    weights: &'a [f64],
    centres: bool,
    weighted_rows: usize,
    first_weighted: usize,
    probes: Vec<[f64; 2]>,
    probe_sums: [f64; 2],
}

impl<'a> ColumnStatistics<'a> {
    pub fn new(weights: &'a [f64], centres: bool) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(0);
        let probe = |w: &f64| [(); 2].map(|()| w.sqrt() * random.random_range(-1.0..1.0));
        let probes: Vec<[f64; 2]> = weights.iter().map(probe).collect();
        Self {
            weights,
            centres,
            weighted_rows: weights.iter().filter(|&&w| w > 0.0).count(),
            first_weighted: weights.iter().position(|&w| w > 0.0).unwrap_or(0),
            probe_sums: [0, 1].map(|k| probes.iter().map(|probe| probe[k]).sum()),
            probes,
        }
    }

    pub fn measure(&self, column: Column<'_>) -> Moments {
        // A gap is a row with weight that a sparse column does not store, and so a 0.
        let has_gaps = column.rows.is_some_and(|rows| {
            rows.iter().filter(|&&i| self.weights[i as usize] > 0.0).count() < self.weighted_rows
        });
        // Sums are taken about one of the values, so that a column far from 0 keeps its digits.
        let origin = if self.centres && !has_gaps { column.at(self.first_weighted) } else { 0.0 };
        let (mut sum, mut range) = (0.0, 0.0);
        column.for_each(|i, a| {
            sum += self.weights[i] * (a - origin);
            let distance = if self.weights[i] > 0.0 { (a - origin).abs() } else { 0.0 };
            range = if distance > range { distance } else { range };
        });
        let mean = if self.centres { origin + sum } else { 0.0 };
        if range <= LEAST_RANGE.max(ROUNDING * origin.abs()) {
            return Moments { mean, spread: 0.0, fingerprint: [0.0; 2] };
        }

        let (unit, mut squares, mut fingerprint) = (1.0 / range, 0.0, [0.0; 2]);
        let mut add = |weight: f64, probe: [f64; 2], a: f64| {
            let deviation = (a - mean) * unit;
            squares += weight * deviation * deviation;
            fingerprint =
                [fingerprint[0] + probe[0] * deviation, fingerprint[1] + probe[1] * deviation];
        };
        column.for_each(|i, a| add(self.weights[i], self.probes[i], a));
        if has_gaps {
            let (mut weight, mut probe) = (1.0, self.probe_sums);
            column.for_each(|i, _| {
                weight -= self.weights[i];
                probe = [probe[0] - self.probes[i][0], probe[1] - self.probes[i][1]];
            });
            add(weight.max(0.0), probe, 0.0);
        }
        let spread = squares.sqrt();
        Moments { mean, spread: spread * range, fingerprint: fingerprint.map(|sum| sum / spread) }
    }
}

/// The columns that, once scaled, are an earlier one or its negative, with no more room in their
/// bounds. Columns of lower `rank` count as earlier.
pub(crate) fn repeats<R: Ord>(
    moments: &[Moments],
    bounds: impl Fn(usize) -> (f64, f64),
    rank: impl Fn(usize) -> R,
) -> Vec<usize> {
    let size = |j: usize| moments[j].fingerprint[0].abs();
    let covers = |first: usize, later: usize, sign: f64| {
        let fingerprints = moments[first].fingerprint.into_iter().zip(moments[later].fingerprint);
        let ((lower, upper), (low, high)) = (bounds(first), bounds(later));
        fingerprints.into_iter().all(|(a, b)| (a - sign * b).abs() <= SAME_FINGERPRINT)
            && [low, high].iter().all(|end| (lower..=upper).contains(&(sign * end)))
    };
    let mut order: Vec<usize> = (0..moments.len()).filter(|&j| moments[j].spread > 0.0).collect();
    order.sort_unstable_by(|&a, &b| size(a).total_cmp(&size(b)));
    let mut repeats = Vec::new();
    for alike in order.chunk_by_mut(|&a, &b| size(b) - size(a) <= SAME_FINGERPRINT) {
        alike.sort_unstable_by_key(|&j| (rank(j), j));
        let mut originals = Vec::new();
        for &j in &*alike {
            let repeats_it = |&first: &usize| covers(first, j, 1.0) || covers(first, j, -1.0);
            if originals.iter().any(repeats_it) {
                repeats.push(j);
            } else {
                originals.push(j);
            }
        }
    }
    repeats
}
