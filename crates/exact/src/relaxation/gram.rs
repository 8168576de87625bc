//! Columns of ZᵀCZ that all nodes share, with the flat columns of least squares projected out.
//!
//! They are added only between rounds, so what a node finds here depends on no other thread.

use eht_linalg::{GramCache, Vectors};

use super::flat::FlatColumns;
use crate::limits::{Stop, work_of};
use crate::loss::Loss;

/// It may take this much, or as much as the data.
const LEAST_BUDGET: usize = 1 << 29;
/// So many columns are formed in one read of the data.
pub(super) const BATCH: usize = 32;

pub(super) struct Gram {
    cache: GramCache,
    /// C.
    weights: Vec<f64>,
    flat: FlatColumns,
}

impl Gram {
    /// `None` if the flat columns are nearly dependent.
    pub fn new(loss: &Loss<'_>, flat: &[usize], weights: Vec<f64>) -> Option<Self> {
        let flat = FlatColumns::new(loss, flat, &weights)?;
        let mut cache = GramCache::new(loss.width, Self::budget(loss));
        cache.add_columns(0..loss.width);
        Some(Self { cache, weights, flat })
    }

    fn budget(loss: &Loss<'_>) -> usize {
        LEAST_BUDGET.max(size_of::<f64>() * (loss.matrix.stored_entries() + 2 * loss.height()))
    }

    /// Whether all of its columns fit in its memory.
    pub fn may_be_whole(loss: &Loss<'_>) -> bool {
        loss.width <= Self::budget(loss) / size_of::<f64>() / loss.width.max(1)
    }

    pub fn column(&self, j: usize) -> Option<&[f64]> {
        self.cache.get(j).map(Vec::as_slice)
    }

    pub fn is_full(&self) -> bool {
        self.cache.room() == 0
    }

    pub fn total_weight(&self) -> f64 {
        self.weights.iter().sum()
    }

    /// Adds those of these columns that it lacks and has room for, and returns the work.
    pub fn add(&mut self, loss: &Loss<'_>, mut wanted: Vec<usize>, stop: Stop<'_>) -> u64 {
        wanted.sort_unstable();
        wanted.dedup();
        wanted.retain(|&j| self.column(j).is_none());
        // No column is given up, since a waiting node may count on it.
        wanted.truncate(self.cache.room());
        let (all, mut work) = (Vec::from_iter(0..self.cache.columns().len()), 0);
        for batch in wanted.chunks(BATCH).take_while(|_| !stop()) {
            let (mut rows, batch_work) = self.lacking_rows(loss, batch, &all);
            self.cache.load(batch, std::iter::empty(), |_, _| std::mem::take(&mut rows));
            work += batch_work;
        }
        work
    }

    /// Its rows and columns for these, and the work, unless it is stopped.
    pub fn among(
        &self,
        loss: &Loss<'_>,
        columns: &[usize],
        stop: Stop<'_>,
    ) -> Option<(Vec<Vec<f64>>, u64)> {
        let lacking = Vec::from_iter(columns.iter().copied().filter(|&j| self.column(j).is_none()));
        let (mut formed, mut work) = (Vec::new(), columns.len().pow(2) as u64);
        for batch in lacking.chunks(BATCH) {
            let (rows, batch_work) = (!stop()).then(|| self.lacking_rows(loss, batch, columns))?;
            formed.extend(rows);
            work += batch_work;
        }
        let mut formed = formed.into_iter();
        let row = |&i: &usize| match self.column(i) {
            Some(all) => Some(columns.iter().map(|&j| all[j]).collect()),
            None => formed.next(),
        };
        Some((columns.iter().filter_map(row).collect(), work))
    }

    /// Some rows on some columns, and the work. It is symmetric, so a column that it holds has its entries.
    fn lacking_rows(
        &self,
        loss: &Loss<'_>,
        rows: &[usize],
        columns: &[usize],
    ) -> (Vec<Vec<f64>>, u64) {
        let weighted = |&j: &usize| {
            let mut vector = loss.column(j);
            vector.iter_mut().zip(&self.weights).for_each(|(a, w)| *a *= w);
            self.flat.project_out(&mut vector);
            vector
        };
        let held = Vec::from_iter(columns.iter().map(|&j| self.column(j)));
        let others = columns.iter().zip(&held).filter(|(_, held)| held.is_none());
        let others = Vec::from_iter(others.map(|(&j, _)| j));
        let vectors = Vectors::new(&Vec::from_iter(rows.iter().map(weighted)));
        let row = |(&i, products): (&usize, Vec<f64>)| {
            let (mut products, mut row) = (products.into_iter(), Vec::with_capacity(held.len()));
            for column in &held {
                row.extend(column.map(|all| all[i]).or_else(|| products.next()));
            }
            row
        };
        let read = loss.matrix.entries_in(others.len()) * (rows.len() + 8) / 4;
        let work = work_of(read + 10 * rows.len() * (loss.height() + columns.len()));
        (rows.iter().zip(loss.matrix.products(&vectors, &others)).map(row).collect(), work)
    }

    /// The work of forming all entries among so many columns.
    pub fn forming_work(loss: &Loss<'_>, columns: usize) -> u64 {
        work_of(loss.matrix.entries_in(columns) * (columns + 30) / 8 + 10 * columns * columns)
    }
}
