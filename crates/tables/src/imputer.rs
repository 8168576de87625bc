//! The means that stand in for missing values. Any set of training rows learns its own, so that no
//! held-out row leaks into them.

use eht_linalg::Matrix;

/// The columns of a matrix that have a missing value.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Imputer {
    columns: Vec<Incomplete>,
}

#[derive(Clone, Debug, PartialEq)]
struct Incomplete {
    column: usize,
    /// The rows that lack a value.
    missing: Vec<u32>,
    /// The other rows that are not 0, and their values.
    rows: Vec<u32>,
    values: Vec<f64>,
}

impl Imputer {
    /// For these columns of a matrix, in which NaN is a missing value.
    pub(crate) fn new(features: &Matrix<'_>, columns: impl Iterator<Item = usize>) -> Self {
        let incomplete = |column: usize| {
            let (mut missing, mut rows, mut values) = (Vec::new(), Vec::new(), Vec::new());
            features.for_each_stored(column, |i, value| match value {
                0.0 => {}
                _ if value.is_nan() => missing.push(i as u32),
                _ => {
                    rows.push(i as u32);
                    values.push(value);
                }
            });
            Incomplete { column, missing, rows, values }
        };
        Self { columns: columns.map(incomplete).collect() }
    }

    /// Whether no value is missing.
    pub fn is_empty(&self) -> bool {
        self.columns.is_empty()
    }

    /// Each incomplete column's mean over the rows that have these weights, or 0 if they all lack it.
    pub fn learn(&self, weights: &[f64]) -> Vec<f64> {
        let (total, weighted) =
            (weights.iter().sum::<f64>(), weights.iter().filter(|&&w| w > 0.0).count());
        let weights_of =
            |rows: &[u32]| rows.iter().map(|&i| weights[i as usize]).collect::<Vec<_>>();
        let mean = |column: &Incomplete| {
            let (lacking, known) = (weights_of(&column.missing), weights_of(&column.rows));
            let terms = || known.iter().zip(&column.values).filter(|(weight, _)| **weight > 0.0);
            let Some((_, &first)) = terms().next() else { return 0.0 };
            let zeros = weighted - terms().count() - lacking.iter().filter(|&&w| w > 0.0).count();
            // Rounding must not make a constant column vary.
            if zeros == 0 && terms().all(|(_, &value)| value == first) {
                return first;
            }
            terms().map(|(weight, value)| weight * value).sum::<f64>()
                / (total - lacking.iter().sum::<f64>())
        };
        self.columns.iter().map(mean).collect()
    }

    /// Calls `set` with the row, the column and the learned mean of each missing value.
    pub fn apply(&self, means: &[f64], mut set: impl FnMut(usize, usize, f64)) {
        for (incomplete, &mean) in self.columns.iter().zip(means) {
            incomplete.missing.iter().for_each(|&i| set(i as usize, incomplete.column, mean));
        }
    }

    /// The number of missing values in the columns that pass a test.
    pub(crate) fn count(&self, is_counted: impl Fn(usize) -> bool) -> usize {
        self.columns.iter().filter(|it| is_counted(it.column)).map(|it| it.missing.len()).sum()
    }
}
