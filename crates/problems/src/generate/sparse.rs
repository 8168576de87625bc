//! A sparse random matrix, as in Blanchard and Tanner's tests.
//!
//! > Each column has d entries of ±1/√d, in rows that are chosen at random.

use eht_core::{Error, Result};
use rand::seq::index;
use sprs::CsMat;

use super::design::Design;
use super::draws::{Purpose, check_size, sign};
use super::sample::Sample;

impl Design {
    /// Internal: b = Ax with no noise, for a matrix with this many entries in each column.
    #[doc(hidden)]
    pub fn sparse(&self, entries: usize, seed: u64, trial: u64) -> Result<Sample<CsMat<f64>>> {
        if !(1..=self.rows).contains(&entries) {
            let (name, expected) = ("entries_per_column", "from 1 to the number of rows");
            return Err(Error::Parameter { name, value: entries as f64, expected });
        }
        check_size(entries, self.columns)?;
        let mut random = self.stream(seed, trial, Purpose::SparseMatrix);
        let (truth, mut response) = (self.regression_truth(seed, trial), vec![0.0; self.rows]);
        let (mut all_rows, mut values) = (Vec::new(), Vec::new());
        for x in &truth {
            let mut rows = index::sample(&mut random, self.rows, entries).into_vec();
            rows.sort_unstable();
            for i in rows {
                let value = sign(&mut random) / (entries as f64).sqrt();
                response[i] += value * x;
                all_rows.push(i);
                values.push(value);
            }
        }
        let starts = (0..=self.columns).map(|j| j * entries).collect();
        let a = CsMat::new_csc((self.rows, self.columns), starts, all_rows, values);
        Ok(Sample { a, response, truth })
    }
}
