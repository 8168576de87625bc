//! The mean and the range of every column, from one read of the matrix.
//!
//! Row i adds to the partial sum i mod 8, in whichever order the matrix is stored. So the loops
//! vectorise, and the bits of a mean do not depend on that order.

use eht_linalg::Matrix;
use fearless_simd::{Level, dispatch};
use ndarray::ArrayView2;
use prefetch_index::prefetch_index;

const PARTS: usize = 8;
/// So many entries ahead, the matrix is fetched from memory.
const AHEAD: usize = 512;
const EMPTY: [f64; 2] = [f64::INFINITY, f64::NEG_INFINITY];

pub(super) struct Summaries {
    /// Weighted. It is NaN for a column with a missing value.
    pub means: Vec<f64>,
    /// The least and the greatest value that is not missing.
    pub ranges: Vec<[f64; 2]>,
}

impl Summaries {
    pub fn new(features: &Matrix<'_>, weights: Option<&[f64]>) -> Self {
        let ones = vec![1.0; if weights.is_some() { 0 } else { features.shape().0 }];
        let weights = weights.unwrap_or(&ones);
        let columns = match features {
            Matrix::Dense(_) | Matrix::Operator(_) => of_dense(features.dense().view(), weights),
            Matrix::Float32(matrix) => of_dense(matrix.view(), weights),
            Matrix::Sparse(matrix) => Vec::from_iter(matrix.outer_iterator().map(|column| {
                let zero = (column.nnz() < matrix.rows()).then_some(0.0);
                let sum = column.iter().map(|(i, entry)| weights[i] * entry).sum();
                let range = column.data().iter().copied().chain(zero).fold(EMPTY, widened);
                Column { origin: 0.0, sum, range }
            })),
        };
        // With no weight at all the fit is refused, and the means do not matter.
        let total = weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let (means, ranges) =
            columns.iter().map(|it| (it.origin + it.sum / total, it.range)).unzip();
        Self { means, ranges }
    }

    /// Whether no value of column j is missing, or larger than this.
    pub fn is_within(&self, j: usize, largest: f64) -> bool {
        let [low, high] = self.ranges[j];
        [self.means[j], low, high].iter().all(|value| value.abs() <= largest)
    }
}

/// The sum is taken about the first value, so that a constant column has exactly that mean.
struct Column {
    origin: f64,
    sum: f64,
    range: [f64; 2],
}

/// Unlike `f64::min`, this is one instruction. It passes over a `value` that is NaN.
fn lesser(low: f64, value: f64) -> f64 {
    if value < low { value } else { low }
}

fn greater(high: f64, value: f64) -> f64 {
    if value > high { value } else { high }
}

fn widened([low, high]: [f64; 2], value: f64) -> [f64; 2] {
    [lesser(low, value), greater(high, value)]
}

fn of_dense<T: Copy + Into<f64>>(matrix: ArrayView2<'_, T>, weights: &[f64]) -> Vec<Column> {
    let ((rows, columns), level) = (matrix.dim(), Level::new());
    match matrix.t().to_slice() {
        _ if matrix.is_empty() => Vec::new(),
        Some(entries) => {
            let summary = |column| dispatch!(level, _simd => of_column(column, weights));
            entries.chunks(rows).map(summary).collect()
        }
        None => {
            let matrix = matrix.as_standard_layout();
            let entries = matrix.as_slice().expect("it is stored by rows");
            dispatch!(level, _simd => of_rows(entries, columns, weights))
        }
    }
}

#[inline(always)]
fn of_column<T: Copy + Into<f64>>(column: &[T], weights: &[f64]) -> Column {
    let origin = column[0].into();
    let (mut sums, [mut lows, mut highs]) = ([0.0; PARTS], EMPTY.map(|end| [end; PARTS]));
    let ((chunks, rest), weights) = (column.as_chunks::<PARTS>(), weights.as_chunks::<PARTS>());
    for (entries, weights) in chunks.iter().zip(weights.0) {
        prefetch_index(entries, AHEAD);
        let entries: [f64; PARTS] = std::array::from_fn(|k| entries[k].into());
        (0..PARTS).for_each(|k| sums[k] += weights[k] * (entries[k] - origin));
        (0..PARTS).for_each(|k| lows[k] = lesser(lows[k], entries[k]));
        (0..PARTS).for_each(|k| highs[k] = greater(highs[k], entries[k]));
    }
    sums.iter_mut()
        .zip(rest)
        .zip(weights.1)
        .for_each(|((sum, &it), weight)| *sum += weight * (it.into() - origin));
    let ends = [lows.into_iter().fold(EMPTY[0], lesser), highs.into_iter().fold(EMPTY[1], greater)];
    let range = rest.iter().map(|&it| it.into()).fold(ends, widened);
    Column { origin, sum: sums.iter().sum(), range }
}

#[inline(always)]
fn of_rows<T: Copy + Into<f64>>(entries: &[T], width: usize, weights: &[f64]) -> Vec<Column> {
    let origins: Vec<f64> = entries[..width].iter().map(|&it| it.into()).collect();
    let (mut sums, [mut lows, mut highs]) =
        (vec![0.0; PARTS * width], EMPTY.map(|end| vec![end; width]));
    for (i, (row, weight)) in entries.chunks(width).zip(weights).enumerate() {
        let (sums, ends) = (&mut sums[i % PARTS * width..], lows.iter_mut().zip(&mut highs));
        for (((&entry, origin), sum), (low, high)) in row.iter().zip(&origins).zip(sums).zip(ends) {
            *sum += weight * (entry.into() - origin);
            [*low, *high] = widened([*low, *high], entry.into());
        }
    }
    let column = |j: usize| {
        let sum = sums[j..].iter().step_by(width).sum();
        Column { origin: origins[j], sum, range: [lows[j], highs[j]] }
    };
    (0..width).map(column).collect()
}

#[cfg(test)]
mod tests {
    use ndarray::{Array2, ShapeBuilder};

    use super::*;

    #[test]
    fn either_order_gives_the_same_bits() {
        let entry = |(i, j): (usize, usize)| if j == 2 { 0.1 } else { ((i * 7 + j) as f64).sin() };
        let weights: Vec<f64> = (0..21).map(|i| f64::from(i % 4)).collect();
        let [by_rows, by_columns] = [false, true].map(|is_by_columns| {
            let matrix = Array2::from_shape_fn((21, 3).set_f(is_by_columns), entry);
            Summaries::new(&Matrix::Dense(matrix.into()), Some(&weights))
        });
        assert_eq!((&by_rows.means, &by_rows.ranges), (&by_columns.means, &by_columns.ranges));
        let sum: f64 = (0..21).map(|i| weights[i] * entry((i, 1))).sum();
        assert!((by_rows.means[1] - sum / 30.0).abs() < 1e-15);
        assert_eq!((by_rows.means[2], by_rows.ranges[2]), (0.1, [0.1, 0.1]));
    }
}
