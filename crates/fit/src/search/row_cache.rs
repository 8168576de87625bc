//! Rows of a Gram matrix, of which the least recently used are given up first.

use std::collections::HashMap;

use crate::hash::QuickHash;
use crate::matrix::Matrix;

/// A cache may take half as much memory as the data, or this much if that is more.
const LEAST_BYTES: usize = 1 << 22;
/// This many rows cost little more than one, since reading the data takes most of the time.
pub(super) const BATCH: usize = 8;

/// The most that one cache holds.
pub(crate) fn cache_bytes(matrix: &Matrix<'_>) -> usize {
    let whole = (matrix.columns + 1).saturating_pow(2).saturating_mul(8);
    (4 * matrix.stored_entries()).max(LEAST_BYTES).min(whole)
}

#[derive(Default)]
pub(super) struct RowCache<R> {
    /// By column, each with the time of its last use.
    rows: HashMap<usize, (R, u64), QuickHash>,
    clock: u64,
}

impl<R: Default> RowCache<R> {
    /// A row that has been [used](Self::use_rows).
    pub fn row(&self, j: usize) -> &R {
        &self.rows[&j].0
    }

    pub fn row_mut(&mut self, j: usize) -> &mut R {
        &mut self.rows.get_mut(&j).expect("the row is in use").0
    }

    /// Makes the `needed` rows the newest, and returns those that start empty. If there are any, new
    /// ones from `likely` fill their batch.
    pub fn use_rows(
        &mut self,
        needed: &[usize],
        likely: impl Iterator<Item = usize>,
    ) -> Vec<usize> {
        self.clock += 1;
        let mut new = Vec::new();
        for &j in needed {
            let add = || {
                new.push(j);
                (R::default(), 0)
            };
            self.rows.entry(j).or_insert_with(add).1 = self.clock;
        }
        for j in likely {
            if new.len().is_multiple_of(BATCH) {
                break;
            }
            self.rows.entry(j).or_insert_with(|| {
                new.push(j);
                (R::default(), self.clock)
            });
        }
        new
    }

    /// Gives up old rows until all take at most `limit`. Returns false if the newest alone take more.
    pub fn shrink_to(&mut self, limit: usize, size: impl Fn(&R) -> usize) -> bool {
        let mut total: usize = self.rows.values().map(|(row, _)| size(row)).sum();
        while total > limit {
            let old =
                self.rows.iter().map(|(&j, &(_, used))| (used, j)).filter(|it| it.0 < self.clock);
            let Some((_, oldest)) = old.min() else { return false };
            total -= self.rows.remove(&oldest).map_or(0, |(row, _)| size(&row));
        }
        true
    }
}
