//! A table as it has been read.

use eht_io::Diagnostic;
use eht_linalg::{Matrix, SparseMatrix};

use crate::account::Account;
use crate::encoding::{Columns, Encoding, Naming};
use crate::imputer::Imputer;
use crate::label::Label;

/// Finite numbers, in at least one row and one column.
#[derive(Clone, Debug)]
pub struct Table<'a> {
    /// A row for each observation.
    pub features: Matrix<'a>,
    /// The names of its columns.
    pub encoding: Encoding,
    /// Where those come from.
    pub naming: Naming,
    /// The columns' weighted means.
    pub means: Vec<f64>,
    /// Their least and greatest values.
    pub ranges: Vec<[f64; 2]>,
    /// The entries that hold their column's mean in place of a missing value.
    pub imputer: Imputer,
    /// The response. Two classes are −1 and 1, and several are 0, 1, 2 and so on. An event is 1,
    /// and a censored time 0.
    pub target: Vec<f64>,
    /// Its name.
    pub target_name: String,
    /// Its classes in that order, if it has any.
    pub classes: Option<Vec<Label>>,
    /// The rows' weights, if they were asked for.
    pub weights: Option<Vec<f64>>,
    /// The rows' folds, likewise.
    pub folds: Option<Vec<usize>>,
    /// Or else the rows that each split trains on, and those that it holds out.
    pub splits: Option<Vec<[Vec<usize>; 2]>>,
    /// The name and the values of the rows' exposures or survival times, likewise.
    pub times: Option<(String, Vec<f64>)>,
    /// The rows' subjects and their order, likewise.
    pub labels: Vec<LabelColumn>,
    /// Other columns that may hold those, by their names or their values.
    pub possible_labels: Vec<LabelColumn>,
    /// The true coefficient of each column, if a study's file of arrays has `x_true`. An intercept
    /// may follow.
    pub truth: Option<Vec<f64>>,
    /// The columns that hold the numbers of their rows, under a name that is no id's.
    pub counters: Vec<usize>,
    /// What was read.
    pub account: Account,
    /// What was read, left out or filled in, for the user to know.
    pub diagnostics: Vec<Diagnostic>,
}

/// A column that gives each row its subject, or its place in time.
#[derive(Clone, Debug, PartialEq)]
pub struct LabelColumn {
    /// Its name.
    pub name: String,
    /// Whether it gives the places in time.
    pub is_order: bool,
    /// They are equal within a subject, or rise with time.
    pub labels: Vec<usize>,
}

impl Table<'_> {
    /// The column that [`by_rows`](Self::by_rows) moves column j to.
    pub fn place_by_rows(&self, j: usize) -> usize {
        match (&self.features, &self.encoding.0) {
            (Matrix::Sparse(_), Columns::Numbered(numbers)) => {
                (numbers[j] - first_number(numbers)) as usize
            }
            _ => j,
        }
    }

    /// The same with its matrix stored by rows. A sparse one gets a column for every index up to
    /// its largest, which the encoding, the means and the ranges then no longer describe.
    #[must_use]
    pub fn by_rows(self) -> Self {
        let features = match (self.features, &self.encoding.0) {
            (Matrix::Dense(it), _) if !it.is_standard_layout() => {
                Matrix::Dense(it.as_standard_layout().into_owned().into())
            }
            (Matrix::Float32(it), _) => {
                Matrix::Float32(it.as_standard_layout().into_owned().into())
            }
            (Matrix::Sparse(matrix), Columns::Named(_)) => Matrix::sparse(matrix.to_csr()),
            (Matrix::Sparse(matrix), Columns::Numbered(numbers)) => {
                let first = first_number(numbers);
                let shape = (matrix.rows(), (numbers[numbers.len() - 1] + 1 - first) as usize);
                let (starts, mut indices, entries) = matrix.to_csr().into_raw_storage();
                indices.iter_mut().for_each(|index| *index = numbers[*index as usize] - first);
                Matrix::sparse(SparseMatrix::new(shape, starts, indices, entries))
            }
            (other, _) => other,
        };
        Self { features, ..self }
    }
}

/// What the columns count from: 1 as in LIBSVM, or 0 as in scikit-learn.
fn first_number(numbers: &[u32]) -> u32 {
    numbers[0].min(1)
}
