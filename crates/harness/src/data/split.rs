//! A user's table as rows to train on and rows to test on. Only the first set the scaling.

use eht_problems::{DataMatrix, LossData, LossKind};
use eht_tables::{Features, SparseMatrix, Table};
use ndarray::{Array2, ShapeBuilder, aview1};
use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;
use sprs::{CsMat, TriMat};

#[derive(Debug)]
pub(super) struct Split {
    pub kind: LossKind,
    pub test_rows: usize,
    /// Centres the columns, and also the response of a loss with no intercept.
    pub centre: bool,
    pub unit_columns: bool,
}

impl Split {
    /// The rows to train on, and then those to test on.
    pub fn apply(&self, table: &Table, random: &mut ChaCha8Rng) -> [LossData; 2] {
        let mut order: Vec<usize> = (0..table.target.len()).collect();
        order.shuffle(random);
        let (test, train) = order.split_at_mut(self.test_rows);
        let parts = [train, test].map(|rows| {
            rows.sort_unstable();
            &*rows
        });
        let [train, test] = match &table.features {
            Features::Dense(all) => self.dense(parts.map(|rows| dense_rows(all, rows))),
            Features::Sparse(all) if self.centre => {
                let dense = |rows: &[usize]| {
                    let mut matrix = Array2::zeros((rows.len(), all.cols()).f());
                    sprs::assign_to_dense(matrix.view_mut(), sparse_rows(all, rows).view());
                    matrix
                };
                self.dense(parts.map(dense))
            }
            Features::Sparse(all) => self.sparse(parts.map(|rows| sparse_rows(all, rows))),
        };
        let responses = parts.map(|rows| rows.iter().map(|&i| table.target[i]).collect::<Vec<_>>());
        let centres_response = self.centre && !self.kind.has_intercept();
        let shift = if centres_response { mean(&responses[0]) } else { 0.0 };
        let centred = |part: usize| responses[part].iter().map(|b| b - shift).collect();
        [LossData::new(self.kind, train, centred(0)), LossData::new(self.kind, test, centred(1))]
    }

    fn dense(&self, [mut train, mut test]: [Array2<f64>; 2]) -> [DataMatrix; 2] {
        for (mut column, mut held_out) in train.columns_mut().into_iter().zip(test.columns_mut()) {
            let entries = column.as_slice().expect("it is stored by columns");
            let shift = if self.centre { mean(entries) } else { 0.0 };
            let scale = self.scale(entries.iter().map(|entry| entry - shift));
            let both = column.iter_mut().chain(&mut held_out);
            both.for_each(|entry| *entry = (*entry - shift) / scale);
        }
        [train, test].map(DataMatrix::Dense)
    }

    fn sparse(&self, [mut train, mut test]: [CsMat<f64>; 2]) -> [DataMatrix; 2] {
        for (mut column, mut held_out) in train.outer_iterator_mut().zip(test.outer_iterator_mut())
        {
            let scale = self.scale(column.data().iter().copied());
            column.iter_mut().chain(held_out.iter_mut()).for_each(|(_, entry)| *entry /= scale);
        }
        [train, test].map(DataMatrix::Sparse)
    }

    /// A column of zeros is left as it is.
    fn scale(&self, entries: impl Iterator<Item = f64>) -> f64 {
        let norm = entries.map(|entry| entry * entry).sum::<f64>().sqrt();
        if self.unit_columns && norm > 0.0 { norm } else { 1.0 }
    }
}

/// Taken from the first entry, so that a constant column is centred to exactly 0.
fn mean(values: &[f64]) -> f64 {
    values[0] + (&aview1(values) - values[0]).sum() / values.len() as f64
}

/// Stored by columns, as the sparse ones are: that is what screening reads fastest.
fn dense_rows(all: &Array2<f64>, rows: &[usize]) -> Array2<f64> {
    let mut matrix = Array2::zeros((rows.len(), all.ncols()).f());
    matrix.outer_iter_mut().zip(rows).for_each(|(mut row, &i)| row.assign(&all.row(i)));
    matrix
}

fn sparse_rows(all: &SparseMatrix, rows: &[usize]) -> CsMat<f64> {
    let mut matrix = TriMat::new((rows.len(), all.cols()));
    for (i, row) in rows.iter().filter_map(|&row| all.outer_view(row)).enumerate() {
        row.iter().for_each(|(j, &entry)| matrix.add_triplet(i, j, entry));
    }
    matrix.to_csc()
}
