//! A table's matrix, dense or sparse.

use ndarray::{Array2, Zip};
use sprs::CsMatI;

/// Its indices take half the room of its numbers.
pub type SparseMatrix = CsMatI<f64, u32, usize>;

/// A table's matrix.
#[derive(Clone, Debug, PartialEq)]
pub enum Features {
    /// From any format but LIBSVM.
    Dense(Array2<f64>),
    /// From a file of arrays in single precision, if no value is missing.
    Float32(Array2<f32>),
    /// From LIBSVM. As it is read it is stored by columns, and has only those with an entry.
    Sparse(SparseMatrix),
}

impl Features {
    /// Its rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        match self {
            Self::Dense(matrix) => matrix.dim(),
            Self::Float32(matrix) => matrix.dim(),
            Self::Sparse(matrix) => matrix.shape(),
        }
    }

    /// The least and the greatest value of each column.
    pub fn ranges(&self) -> Vec<[f64; 2]> {
        let widened = |[low, high]: [f64; 2], value: f64| [low.min(value), high.max(value)];
        let mut ranges = vec![[f64::INFINITY, f64::NEG_INFINITY]; self.shape().1];
        match self {
            Self::Dense(matrix) => {
                Zip::indexed(matrix).for_each(|(_, j), &it| ranges[j] = widened(ranges[j], it));
            }
            Self::Float32(matrix) => {
                Zip::indexed(matrix)
                    .for_each(|(_, j), &it| ranges[j] = widened(ranges[j], it.into()));
            }
            Self::Sparse(matrix) => {
                for (range, column) in ranges.iter_mut().zip(matrix.outer_iterator()) {
                    let zero = (column.nnz() < matrix.rows()).then_some(0.0);
                    *range = column.data().iter().copied().chain(zero).fold(*range, widened);
                }
            }
        }
        ranges
    }
}

/// Replaces each NaN by its column's weighted mean. It returns the means, and the row and the
/// column of each entry that was replaced.
pub(crate) fn fill_with_means(
    features: &mut Features,
    weights: Option<&[f64]>,
) -> (Vec<f64>, Vec<(usize, usize)>) {
    // A mean needs double precision.
    if let Features::Float32(matrix) = features
        && matrix.fold(false, |any, it| any | it.is_nan())
    {
        *features = Features::Dense(matrix.mapv(f64::from));
    }
    let (rows, columns) = features.shape();
    let total = weights.map_or(rows as f64, |weights| weights.iter().sum());
    let (mut means, mut lacking) = (vec![0.0; columns], vec![0.0; columns]);
    let mut filled = Vec::new();
    // Sums are taken about a column's first value, so that a constant column has exactly that mean.
    let mut origins = vec![f64::NAN; columns];
    let is_dense = !matches!(features, Features::Sparse(_));
    visit(features, |i, j, entry| {
        let weight = weights.map_or(1.0, |weights| weights[i]);
        if entry.is_nan() {
            lacking[j] += weight;
            filled.push((i, j));
            return;
        }
        if origins[j].is_nan() {
            origins[j] = if is_dense { *entry } else { 0.0 };
        }
        means[j] += weight * (*entry - origins[j]);
    });
    for (j, mean) in means.iter_mut().enumerate() {
        let value = origins[j] + *mean / (total - lacking[j]);
        *mean = if value.is_finite() { value } else { 0.0 };
    }
    if !filled.is_empty() {
        visit(features, |_, j, entry| *entry = if entry.is_nan() { means[j] } else { *entry });
    }
    (means, filled)
}

/// Entries in single precision can only be read.
fn visit(features: &mut Features, mut work: impl FnMut(usize, usize, &mut f64)) {
    match features {
        Features::Dense(matrix) => Zip::indexed(matrix).for_each(|(i, j), entry| work(i, j, entry)),
        Features::Float32(matrix) => {
            Zip::indexed(matrix).for_each(|(i, j), entry| work(i, j, &mut f64::from(*entry)))
        }
        Features::Sparse(matrix) => {
            for (j, mut column) in matrix.outer_iterator_mut().enumerate() {
                column.iter_mut().for_each(|(i, entry)| work(i, j, entry));
            }
        }
    }
}
