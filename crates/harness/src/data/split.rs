//! A user's table as rows to train on, to validate on and to test on. Only the first set the
//! scaling.

use eht_problems::{DataMatrix, LossData, LossKind};
use eht_tables::{Features, SparseMatrix, Table};
use ndarray::{Array2, ArrayRef2, ShapeBuilder, aview1};
use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;
use sprs::{CsMat, TriMat};

use super::source::Draw;

#[derive(Debug)]
pub(super) struct Split {
    pub kind: LossKind,
    pub validation_rows: usize,
    pub test_rows: usize,
    /// Centres the columns, and also the response of a loss with no intercept.
    pub centre: bool,
    pub unit_columns: bool,
}

/// What is taken from a column, and what it is then divided by.
#[derive(Clone, Copy)]
struct Scaling {
    shift: f64,
    scale: f64,
}

impl Split {
    pub fn apply(&self, table: &Table, random: &mut ChaCha8Rng) -> Draw {
        let mut order: Vec<usize> = (0..table.target.len()).collect();
        order.shuffle(random);
        let (test, rest) = order.split_at_mut(self.test_rows);
        let (validation, train) = rest.split_at_mut(self.validation_rows);
        let parts = [train, validation, test].map(|rows| {
            rows.sort_unstable();
            &*rows
        });
        let mut matrices = parts.map(|rows| self.matrix(&table.features, rows));
        let scalings = self.scalings(&matrices[0]);
        matrices.iter_mut().for_each(|matrix| rescale(matrix, &scalings));

        let responses = parts.map(|rows| rows.iter().map(|&i| table.target[i]).collect::<Vec<_>>());
        let centres_response = self.centre && !self.kind.has_intercept();
        let shift = if centres_response { mean(&responses[0]) } else { 0.0 };
        let data = |matrix, part: usize| {
            LossData::new(self.kind, matrix, responses[part].iter().map(|b| b - shift).collect())
        };
        let [train, validation, test] = matrices;
        Draw {
            validation: (self.validation_rows > 0).then(|| data(validation, 1)),
            test: (self.test_rows > 0).then(|| data(test, 2)),
            truth: table.truth.as_ref().map(|truth| self.rescaled_truth(truth, &scalings)),
            ..Draw::new(data(train, 0))
        }
    }

    fn matrix(&self, features: &Features<'_>, rows: &[usize]) -> DataMatrix {
        match features {
            Features::Dense(all) => DataMatrix::Dense(dense_rows(all, rows)),
            Features::Float32(all) => DataMatrix::Dense(dense_rows(all, rows)),
            Features::Sparse(all) if self.centre => {
                let mut matrix = Array2::zeros((rows.len(), all.cols()).f());
                sprs::assign_to_dense(matrix.view_mut(), sparse_rows(all, rows).view());
                DataMatrix::Dense(matrix)
            }
            Features::Sparse(all) => DataMatrix::Sparse(sparse_rows(all, rows)),
        }
    }

    fn scalings(&self, train: &DataMatrix) -> Vec<Scaling> {
        // A column of zeros is left as it is.
        let of_entries = |entries: &[f64]| {
            let shift = if self.centre { mean(entries) } else { 0.0 };
            let norm = entries.iter().map(|it| (it - shift) * (it - shift)).sum::<f64>().sqrt();
            Scaling { shift, scale: if self.unit_columns && norm > 0.0 { norm } else { 1.0 } }
        };
        match train {
            DataMatrix::Sparse(matrix) => {
                matrix.outer_iterator().map(|it| of_entries(it.data())).collect()
            }
            dense => {
                dense.dense().columns().into_iter().map(|it| of_entries(&it.to_vec())).collect()
            }
        }
    }

    /// The x* that gives the rescaled columns the same scores. A missing intercept is 0.
    fn rescaled_truth(&self, truth: &[f64], scalings: &[Scaling]) -> Vec<f64> {
        let terms = || truth.iter().zip(scalings);
        let shifted: f64 = terms().map(|(x, it)| x * it.shift).sum();
        let intercept = truth.get(scalings.len()).unwrap_or(&0.0) + shifted;
        terms()
            .map(|(x, it)| x * it.scale)
            .chain(self.kind.has_intercept().then_some(intercept))
            .collect()
    }
}

fn rescale(matrix: &mut DataMatrix, scalings: &[Scaling]) {
    match matrix {
        DataMatrix::Dense(matrix) => {
            for (mut column, it) in matrix.columns_mut().into_iter().zip(scalings) {
                column.mapv_inplace(|entry| (entry - it.shift) / it.scale);
            }
        }
        DataMatrix::Sparse(matrix) => {
            for (mut column, it) in matrix.outer_iterator_mut().zip(scalings) {
                column.map_inplace(|entry| entry / it.scale);
            }
        }
        _ => unreachable!("a table's entries are stored"),
    }
}

/// Taken from the first entry, so that a constant column is centred to exactly 0.
fn mean(values: &[f64]) -> f64 {
    values[0] + (&aview1(values) - values[0]).sum() / values.len() as f64
}

/// Stored by columns, as the sparse ones are: that is what screening reads fastest.
fn dense_rows<T: Copy + Into<f64>>(all: &ArrayRef2<T>, rows: &[usize]) -> Array2<f64> {
    let mut matrix = Array2::zeros((rows.len(), all.ncols()).f());
    for (mut row, &i) in matrix.outer_iter_mut().zip(rows) {
        row.zip_mut_with(&all.row(i), |to, &from| *to = from.into());
    }
    matrix
}

fn sparse_rows(all: &SparseMatrix, rows: &[usize]) -> CsMat<f64> {
    let mut matrix = TriMat::new((rows.len(), all.cols()));
    for (i, row) in rows.iter().filter_map(|&row| all.outer_view(row)).enumerate() {
        row.iter().for_each(|(j, &entry)| matrix.add_triplet(i, j, entry));
    }
    matrix.to_csc()
}
