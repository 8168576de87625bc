//! What a family knows of each row, besides its score.

use std::ops::Range;

/// The target and the weight of each row whose score a [`Family`](super::Family) is given.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Rows<'a> {
    /// y, after [`prepare_targets`](super::Family::prepare_targets).
    pub targets: &'a [f64],
    /// w, each 0 or more.
    pub weights: &'a [f64],
    /// The weight that counts as one row.
    pub unit: f64,
    /// Each row's exposure or survival time, or nothing if the rows have none.
    pub times: &'a [f64],
    /// The rows by rising time.
    pub(super) order: &'a [usize],
}

/// A time for each row, sorted once for all the evaluations of a loss.
#[derive(Clone, Debug, Default)]
pub struct Times {
    values: Vec<f64>,
    order: Vec<usize>,
}

impl Times {
    /// Exposures, or survival times.
    pub fn new(values: Vec<f64>) -> Self {
        let mut order: Vec<usize> = (0..values.len()).collect();
        order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
        Self { values, order }
    }
}

impl<'a> Rows<'a> {
    /// Both slices have an entry for each row.
    pub fn new(targets: &'a [f64], weights: &'a [f64]) -> Self {
        Self { targets, weights, unit: 1.0, times: &[], order: &[] }
    }

    /// The same rows with their times.
    #[must_use]
    pub fn with_times(self, times: &'a Times) -> Self {
        Self { times: &times.values, order: &times.order, ..self }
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
        self.order.chunk_by(move |&a, &b| self.times[a] == self.times[b])
    }
}
