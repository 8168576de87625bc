//! A table's matrix, dense or sparse.

use eht_io::Result;
use ndarray::{ArrayBase, Axis, CowRepr, Ix2};
use sprs::CsMatI;

use crate::missing::Codes;
use crate::selection::Selection;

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

impl Features<'_> {
    /// Visits the row and the value of each entry of column j that is stored.
    pub(crate) fn for_each_stored(&self, j: usize, mut visit: impl FnMut(usize, f64)) {
        match self {
            Self::Dense(all) => all.column(j).iter().enumerate().for_each(|(i, &it)| visit(i, it)),
            Self::Float32(all) => {
                all.column(j).iter().enumerate().for_each(|(i, &it)| visit(i, it.into()));
            }
            Self::Sparse(all) => {
                all.outer_view(j).iter().flat_map(|it| it.iter()).for_each(|(i, &it)| visit(i, it));
            }
        }
    }

    /// Overwrites an entry that is stored. Single precision is widened first, since a mean needs more.
    pub(crate) fn set(&mut self, i: usize, j: usize, value: f64) {
        match self {
            Self::Dense(matrix) => matrix[[i, j]] = value,
            Self::Sparse(matrix) => matrix.set(i, j, value),
            Self::Float32(matrix) => {
                *self = Self::Dense(matrix.mapv(f64::from).into());
                self.set(i, j, value);
            }
        }
    }

    /// Takes some columns out of a dense matrix.
    pub(crate) fn remove_columns(&mut self, removed: &[usize]) {
        let staying: Vec<usize> = (0..self.shape().1).filter(|j| !removed.contains(j)).collect();
        match self {
            _ if removed.is_empty() => {}
            Self::Dense(matrix) => *matrix = matrix.select(Axis(1), &staying).into(),
            Self::Float32(matrix) => *matrix = matrix.select(Axis(1), &staying).into(),
            Self::Sparse(_) => unreachable!("a sparse matrix has no categories"),
        }
    }

    /// Makes NaN of each of the user's codes. A borrowed matrix is copied only if it has one.
    pub(crate) fn clear(&mut self, codes: &Codes<'_>, selection: &Selection) -> Result<()> {
        match self {
            _ if codes.is_empty() => {}
            Self::Dense(matrix) if matrix.iter().any(|&it| codes.has_number(it)) => {
                matrix.mapv_inplace(|it| codes.cleared(it));
            }
            Self::Float32(matrix) if matrix.iter().any(|&it| codes.has_single(it)) => {
                matrix.mapv_inplace(|it| if codes.has_single(it) { f32::NAN } else { it });
            }
            Self::Sparse(matrix) => {
                selection.check_suits_sparse()?;
                matrix.map_inplace(|&it| codes.cleared(it));
            }
            _ => {}
        }
        Ok(())
    }
}
