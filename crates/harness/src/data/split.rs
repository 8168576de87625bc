//! A user's table as rows to train on, to validate on and to test on. Only the first set the
//! means for missing values, the scaling, and any parameter of the loss.

use eht_io::{Error, Result};
use eht_linalg::{Matrix, SparseMatrix};
use eht_problems::{LossData, LossKind};
use ndarray::{Array2, ArrayRef2, ShapeBuilder, aview1};
use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;
use sprs::TriMatI;

use super::source::{Draw, StudyTable};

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
    pub fn apply(&self, shared: &StudyTable, random: &mut ChaCha8Rng) -> Result<Draw> {
        let table = &shared.table;
        let mut order: Vec<usize> = (0..table.target.len()).collect();
        order.shuffle(random);
        let (test, rest) =
            order.split_at_mut(if shared.test.is_some() { 0 } else { self.test_rows });
        let (validation, train) = rest.split_at_mut(self.validation_rows);
        let parts = [train, validation, test].map(|rows| {
            rows.sort_unstable();
            &*rows
        });
        let mut matrices = parts.map(|rows| self.matrix(&table.features, rows));
        fill_missing(shared, parts, &mut matrices);
        let mut responses =
            parts.map(|rows| rows.iter().map(|&i| table.target[i]).collect::<Vec<_>>());
        if let Some(own) = &shared.test {
            matrices[2] = self.matrix(&own.features, &Vec::from_iter(0..self.test_rows));
            responses[2].clone_from(&own.target);
            let [train, _, test] = &mut matrices;
            fill_test_rows(test, train);
        }
        let scalings = self.scalings(&matrices[0]);
        matrices.iter_mut().for_each(|matrix| rescale(matrix, &scalings));

        let centres_response = self.centre && !self.kind.has_intercept();
        let shift = if centres_response { mean(&responses[0]) } else { 0.0 };
        let data = |kind: &LossKind, matrix, part: usize| {
            LossData::new(kind.clone(), matrix, responses[part].iter().map(|b| b - shift).collect())
        };
        let [train, validation, test] = matrices;
        let mut train = data(&self.kind, train, 0);
        train.kind = eht_fit::with_estimated_parameters(&train).map_err(Error::input)?;
        Ok(Draw {
            validation: (self.validation_rows > 0).then(|| data(&train.kind, validation, 1)),
            test: (self.test_rows > 0).then(|| data(&train.kind, test, 2)),
            truth: table.truth.as_ref().map(|truth| self.rescaled_truth(truth, &scalings)),
            ..Draw::new(train)
        })
    }

    fn matrix(&self, features: &Matrix<'_>, rows: &[usize]) -> Matrix<'static> {
        match features {
            Matrix::Float32(all) => dense_rows(all, rows).into(),
            Matrix::Sparse(all) if self.centre => {
                let mut matrix = Array2::zeros((rows.len(), all.cols()).f());
                sprs::assign_to_dense(matrix.view_mut(), sparse_rows(all, rows).view());
                matrix.into()
            }
            Matrix::Sparse(all) => Matrix::sparse(sparse_rows(all, rows)),
            other => dense_rows(&other.dense(), rows).into(),
        }
    }

    fn scalings(&self, train: &Matrix<'static>) -> Vec<Scaling> {
        // A column of zeros is left as it is.
        let of_entries = |entries: &[f64]| {
            let shift = if self.centre { mean(entries) } else { 0.0 };
            let norm = entries.iter().map(|it| (it - shift) * (it - shift)).sum::<f64>().sqrt();
            Scaling { shift, scale: if self.unit_columns && norm > 0.0 { norm } else { 1.0 } }
        };
        match train {
            Matrix::Sparse(matrix) => {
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

/// Gives the missing values of all parts the means of the first. Each part's rows are in rising order.
fn fill_missing(
    StudyTable { table, places, .. }: &StudyTable,
    parts: [&[usize]; 3],
    matrices: &mut [Matrix<'static>; 3],
) {
    let mut weights = vec![0.0; table.target.len()];
    parts[0].iter().for_each(|&i| weights[i] = 1.0);
    table.imputer.apply(&table.imputer.learn(&weights), |row, column, mean| {
        for (rows, matrix) in parts.iter().zip(&mut *matrices) {
            if let Ok(i) = rows.binary_search(&row) {
                matrix.set(i, places[column], mean);
            }
        }
    });
}

/// The same for a table's own rows for testing, where NaN marks them.
fn fill_test_rows(test: &mut Matrix<'static>, train: &Matrix<'static>) {
    let Matrix::Dense(test) = test else { return };
    for (j, mut column) in test.columns_mut().into_iter().enumerate() {
        if column.iter().any(|entry| entry.is_nan()) {
            let filling = mean(&train.column(j));
            column.mapv_inplace(|entry| if entry.is_nan() { filling } else { entry });
        }
    }
}

fn rescale(matrix: &mut Matrix<'static>, scalings: &[Scaling]) {
    match matrix {
        Matrix::Dense(matrix) => {
            for (mut column, it) in matrix.columns_mut().into_iter().zip(scalings) {
                column.mapv_inplace(|entry| (entry - it.shift) / it.scale);
            }
        }
        Matrix::Sparse(matrix) => {
            for (mut column, it) in matrix.to_mut().outer_iterator_mut().zip(scalings) {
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

fn sparse_rows(all: &SparseMatrix, rows: &[usize]) -> SparseMatrix {
    let mut matrix = TriMatI::new((rows.len(), all.cols()));
    for (i, row) in rows.iter().filter_map(|&row| all.outer_view(row)).enumerate() {
        row.iter().for_each(|(j, &entry)| matrix.add_triplet(i, j, entry));
    }
    matrix.to_csc()
}
