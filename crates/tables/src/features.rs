//! A table's matrix, dense or sparse.

use ndarray::{ArrayBase, CowRepr, Ix2, Zip};
use sprs::CsMatI;

/// Its indices take half the room of its numbers.
pub type SparseMatrix = CsMatI<f64, u32, usize>;

/// A `CowArray`. Its element type is spelt out, since that lets the compiler shorten its lifetime.
type DenseMatrix<'a, T> = ArrayBase<CowRepr<'a, T>, Ix2, T>;

/// A table's matrix. A dense one may be borrowed from the program that holds it.
#[derive(Clone, Debug, PartialEq)]
pub enum Features<'a> {
    /// From any format but LIBSVM.
    Dense(DenseMatrix<'a, f64>),
    /// From a file of arrays in single precision, if no value is missing.
    Float32(DenseMatrix<'a, f32>),
    /// From LIBSVM. As it is read it is stored by columns, and has only those with an entry.
    Sparse(SparseMatrix),
}

impl Features<'_> {
    /// Its rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        match self {
            Self::Dense(matrix) => matrix.dim(),
            Self::Float32(matrix) => matrix.dim(),
            Self::Sparse(matrix) => matrix.shape(),
        }
    }

    /// Whether its entries belong to another.
    pub fn is_borrowed(&self) -> bool {
        matches!(self, Self::Dense(it) if it.is_view())
            || matches!(self, Self::Float32(it) if it.is_view())
    }

    /// Every entry of column j. A sparse matrix must be stored by columns.
    pub(crate) fn column(&self, j: usize) -> Vec<f64> {
        match self {
            Self::Dense(matrix) => matrix.column(j).to_vec(),
            Self::Float32(matrix) => matrix.column(j).iter().map(|&it| it.into()).collect(),
            Self::Sparse(matrix) => {
                let mut column = vec![0.0; matrix.rows()];
                matrix
                    .outer_view(j)
                    .iter()
                    .flat_map(|it| it.iter())
                    .for_each(|(i, &it)| column[i] = it);
                column
            }
        }
    }
}

/// Replaces each NaN by its column's weighted mean. It returns the means, and the row and the
/// column of each entry that was replaced.
pub(crate) fn fill_with_means(
    features: &mut Features<'_>,
    weights: Option<&[f64]>,
) -> (Vec<f64>, Vec<(usize, usize)>) {
    // A mean needs double precision.
    if let Features::Float32(matrix) = features
        && matrix.fold(false, |any, it| any | it.is_nan())
    {
        *features = Features::Dense(matrix.mapv(f64::from).into());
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
fn visit(features: &mut Features<'_>, mut work: impl FnMut(usize, usize, &mut f64)) {
    match features {
        Features::Dense(matrix) => {
            Zip::indexed(matrix.view_mut()).for_each(|(i, j), entry| work(i, j, entry))
        }
        Features::Float32(matrix) => {
            Zip::indexed(matrix.view()).for_each(|(i, j), entry| work(i, j, &mut f64::from(*entry)))
        }
        Features::Sparse(matrix) => {
            for (j, mut column) in matrix.outer_iterator_mut().enumerate() {
                column.iter_mut().for_each(|(i, entry)| work(i, j, entry));
            }
        }
    }
}
