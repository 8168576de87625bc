//! The mean and spread of each column over the weighted rows, and which columns repeat another.
//!
//! > mean = Σ wᵢaᵢ, and spread = √(Σ wᵢ(aᵢ − mean)²), for weights w that sum to 1.
//!
//! A column's *fingerprint* is the product of its standardised entries with two fixed random
//! vectors. Columns with the same fingerprint, up to its sign, are the same column.

use eht_linalg::threads::in_parts;
use eht_linalg::{ColumnEntries, Operator, prefetch_ahead, vectorised};
use fearless_simd::f64x8;
use fearless_simd::prelude::*;
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

/// Values that differ by less than this share of their size differ by rounding alone.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// The reciprocal of a smaller range can overflow.
const LEAST_RANGE: f64 = 1e-300;
/// Fingerprints are of the order of 1, and agree to this in columns that are the same.
const SAME_FINGERPRINT: f64 = 1e-11;
/// Measuring an entry takes as long as this many multiplications.
const MEASURING_COST: usize = 16;
/// A dense column is summed in this many parts side by side, which fill the widest vector.
const SUMS: usize = 8;

#[derive(Clone, Copy, Default)]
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
    probes: [Vec<f64>; 2],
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
            probes: [0, 1].map(|k| probes.iter().map(|probe| probe[k]).collect()),
        }
    }

    /// Of every column. If `only` some are wanted, the others count as constant.
    pub fn measure_all(&self, matrix: &dyn Operator, only: Option<&[usize]>) -> Vec<Moments> {
        let shape @ (rows, n) = matrix.shape();
        let measure = |columns: &[usize]| {
            let mut moments = Vec::with_capacity(columns.len());
            matrix.read_columns(columns, 0..rows, &mut |_, column| {
                moments.push(self.measure(column))
            });
            moments
        };
        let Some(columns) = only else {
            let work = MEASURING_COST * matrix.storage().entries(shape);
            return in_parts(n, 1, work, |part| measure(&Vec::from_iter(part))).concat();
        };
        let mut moments = vec![Moments::default(); n];
        columns.iter().zip(measure(columns)).for_each(|(&j, own)| moments[j] = own);
        moments
    }

    pub fn measure(&self, column: ColumnEntries<'_>) -> Moments {
        // A gap is a row with weight that a sparse column does not store, and so a 0.
        let has_gaps = column.rows.is_some_and(|rows| {
            rows.iter().filter(|&&i| self.weights[i as usize] > 0.0).count() < self.weighted_rows
        });
        // Sums are taken about one of the values, so that a column far from 0 keeps its digits.
        let origin = if self.centres && !has_gaps { column.at(self.first_weighted) } else { 0.0 };
        // Vector instructions take the whole chunks of a dense column.
        let count = column.values.len();
        let whole = if column.rows.is_some() { 0 } else { count / SUMS * SUMS };
        let (entries, rest) = column.values.split_at(whole);
        let rest = ColumnEntries { values: rest, ..column };
        let (mut sum, mut range) = vectorised!(simd => self.sum_and_range(simd, entries, origin));
        rest.for_each(|i, a| {
            sum += self.weights[whole + i] * (a - origin);
            let distance = if self.weights[whole + i] > 0.0 { (a - origin).abs() } else { 0.0 };
            range = if distance > range { distance } else { range };
        });
        let mean = if self.centres { origin + sum } else { 0.0 };
        if range <= LEAST_RANGE.max(ROUNDING * origin.abs()) {
            return Moments { mean, spread: 0.0, fingerprint: [0.0; 2] };
        }

        let unit = 1.0 / range;
        let add = |a: f64, weight: f64, probe: [f64; 2], [squares, first, second]: [f64; 3]| {
            let deviation = (a - mean) * unit;
            [
                squares + weight * deviation * deviation,
                first + probe[0] * deviation,
                second + probe[1] * deviation,
            ]
        };
        let mut totals = vectorised!(simd => self.projections(simd, entries, mean, unit));
        rest.for_each(|i, a| {
            let probe = [self.probes[0][whole + i], self.probes[1][whole + i]];
            totals = add(a, self.weights[whole + i], probe, totals);
        });
        if has_gaps {
            let (mut weight, mut probe) = (1.0, self.probe_sums);
            column.for_each(|i, _| {
                weight -= self.weights[i];
                probe = [probe[0] - self.probes[0][i], probe[1] - self.probes[1][i]];
            });
            totals = add(0.0, weight.max(0.0), probe, totals);
        }
        let [squares, fingerprint @ ..] = totals;
        let spread = squares.sqrt();
        Moments { mean, spread: spread * range, fingerprint: fingerprint.map(|sum| sum / spread) }
    }

    /// Σ wᵢ(aᵢ − origin), and the largest |aᵢ − origin| in a row with weight.
    #[inline(always)]
    fn sum_and_range<S: Simd>(&self, simd: S, entries: &[f64], origin: f64) -> (f64, f64) {
        let zero = f64x8::splat(simd, 0.0);
        let (mut sum, mut range) = (zero, zero);
        for (chunk, weights) in entries.as_chunks().0.iter().zip(self.weights.as_chunks().0) {
            prefetch_ahead(chunk, 0);
            let (deviation, weights) = (load(simd, chunk) - origin, load(simd, weights));
            sum = deviation.mul_add(weights, sum);
            range = range.max(weights.simd_gt(0.0).select(deviation.abs(), zero));
        }
        (sum.reduce_sum(), range.reduce_max())
    }

    /// With dᵢ = (aᵢ − mean)·unit: Σ wᵢdᵢ², and the products of d with the two probes.
    #[inline(always)]
    fn projections<S: Simd>(&self, simd: S, entries: &[f64], mean: f64, unit: f64) -> [f64; 3] {
        let [mut squares, mut first_sum, mut second_sum] = [f64x8::splat(simd, 0.0); 3];
        let probes = self.probes[0].as_chunks().0.iter().zip(self.probes[1].as_chunks().0);
        let rows = entries.as_chunks().0.iter().zip(self.weights.as_chunks().0).zip(probes);
        for ((chunk, weights), (first, second)) in rows {
            // The next column comes from memory while this one is in cache.
            prefetch_ahead(chunk, entries.len());
            let deviation = (load(simd, chunk) - mean) * unit;
            squares = (load(simd, weights) * deviation).mul_add(deviation, squares);
            first_sum = load(simd, first).mul_add(deviation, first_sum);
            second_sum = load(simd, second).mul_add(deviation, second_sum);
        }
        [squares.reduce_sum(), first_sum.reduce_sum(), second_sum.reduce_sum()]
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, chunk: &[f64; SUMS]) -> f64x8<S> {
    f64x8::from_slice(simd, chunk)
}

/// The columns that, once scaled, are an earlier one or its negative, and can do nothing that it
/// cannot. Beside a column at a finite bound, its twin can. Columns of lower `rank` count as earlier.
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
            && [low, high].iter().all(|end| match sign * end {
                end if end < 0.0 => lower == f64::NEG_INFINITY,
                end => end == 0.0 || upper == f64::INFINITY,
            })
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
