//! A sparse random matrix, as in Blanchard and Tanner's tests.
//!
//! > Each column has d entries of ±1/√d, in rows that are chosen at random.

use eht_core::{Error, Result};
use eht_linalg::{Matrix, SparseMatrix};
use rand::seq::index;

use super::draws::{Purpose, Trial, check_size, sign};
use super::regression::regression_truth;
use super::sample::Sample;

/// B = Ax with no noise, for a matrix with this many entries in each column.
pub fn sparse(trial: Trial, entries: usize) -> Result<Sample<Matrix<'static>>> {
    if !(1..=trial.rows).contains(&entries) {
        let (name, expected) = ("entries_per_column", "from 1 to the number of rows");
        return Err(Error::Parameter { name, value: entries as f64, expected });
    }
    check_size(entries, trial.design.columns)?;
    let mut random = trial.stream(Purpose::SparseMatrix);
    let (truth, mut response) = (regression_truth(trial), vec![0.0; trial.rows]);
    let (mut all_rows, mut values) = (Vec::new(), Vec::new());
    for x in &truth {
        let mut rows = index::sample(&mut random, trial.rows, entries).into_vec();
        rows.sort_unstable();
        for i in rows {
            let value = sign(&mut random) / (entries as f64).sqrt();
            response[i] += value * x;
            all_rows.push(i as u32);
            values.push(value);
        }
    }
    let starts = (0..=trial.design.columns).map(|j| j * entries).collect();
    let a = SparseMatrix::new_csc((trial.rows, trial.design.columns), starts, all_rows, values);
    Ok(Sample { a: Matrix::sparse(a), response, truth })
}
