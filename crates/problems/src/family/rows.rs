//! What a family knows of each row, besides its score.

use std::ops::Range;

/// Times that differ by less than this share differ by rounding, as differences of dates do. It is
/// the square root of the machine's precision, as in R's package survival.
const TIED_SHARE: f64 = 1.5e-8;

/// The target and the weight of each row whose score a [`Family`](super::Family) is given.
#[derive(Clone, Copy, Debug)]
pub struct Rows<'a> {
    /// y, after [`prepare_targets`](super::Family::prepare_targets).
    pub targets: &'a [f64],
    /// w, each 0 or more.
    pub weights: &'a [f64],
    /// The weight that counts as one row.
    pub unit: f64,
    /// Whether a row of twice that weight stands for two rows. If not, the weights are only relative.
    pub has_counts: bool,
    /// Each row's exposure or survival time, or nothing if the rows have none.
    pub times: &'a [f64],
    /// The rows by rising time.
    order: &'a [usize],
    /// The place of each row's time among those that differ.
    ranks: &'a [usize],
}

/// A time for each row, sorted once for all the evaluations of a loss.
#[derive(Clone, Debug, Default)]
pub struct Times {
    values: Vec<f64>,
    order: Vec<usize>,
    ranks: Vec<usize>,
}

impl Times {
    /// Exposures, or survival times.
    pub fn new(values: Vec<f64>) -> Self {
        let mut order: Vec<usize> = (0..values.len()).collect();
        order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
        let range = order.last().map_or(0.0, |&last| values[last] - values[order[0]]);
        let (mut ranks, mut rank, mut start) = (vec![0; values.len()], 0, f64::NEG_INFINITY);
        for &row in &order {
            // Times that count from a distant origin are told apart by their range.
            if values[row] - start > TIED_SHARE * values[row].abs().min(range) {
                (rank, start) = (rank + 1, values[row]);
            }
            ranks[row] = rank;
        }
        Self { values, order, ranks }
    }
}

impl<'a> Rows<'a> {
    /// Both slices have an entry for each row.
    pub fn new(targets: &'a [f64], weights: &'a [f64]) -> Self {
        Self { targets, weights, unit: 1.0, has_counts: true, times: &[], order: &[], ranks: &[] }
    }

    /// The same rows with their times.
    #[must_use]
    pub fn with_times(self, times: &'a Times) -> Self {
        Self { times: &times.values, order: &times.order, ranks: &times.ranks, ..self }
    }

    /// Some of these rows, for a loss that is a sum over them.
    #[must_use]
    pub fn part(self, rows: Range<usize>) -> Self {
        let times = self.times.get(rows.clone()).unwrap_or_default();
        let (targets, weights) = (&self.targets[rows.clone()], &self.weights[rows]);
        Self { targets, weights, times, order: &[], ..self }
    }

    /// Each row's target and weight.
    pub fn iter(self) -> impl Iterator<Item = (f64, f64)> + 'a {
        self.targets.iter().copied().zip(self.weights.iter().copied())
    }

    /// The time of a row, or 1 if it has none.
    pub(super) fn exposure(self, row: usize) -> f64 {
        self.times.get(row).copied().unwrap_or(1.0)
    }

    /// The rows that share each time, from the earliest.
    pub(super) fn ties(self) -> impl DoubleEndedIterator<Item = &'a [usize]> {
        self.order.chunk_by(move |&a, &b| self.ranks[a] == self.ranks[b])
    }
}
