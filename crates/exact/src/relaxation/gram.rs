//! For least squares: columns of the Gram matrix, with the flat columns projected out.
//!
//! They are added only between rounds, so what a node finds here depends on no other thread.

use eht_linalg::{GramCache, add_scaled, dot};

use super::tangent::{FlatColumns, Tangent, size};
use crate::loss::Loss;
use crate::worker::{Stop, work_of};

const MOST_BYTES: usize = 1 << 29;
/// So many columns are formed in one read of the data.
pub(super) const BATCH: usize = 32;

pub(super) struct Gram {
    cache: GramCache,
    flat: FlatColumns,
    /// The plane at x = 0.
    origin: Tangent,
}

impl Gram {
    pub fn new(loss: &Loss<'_>, flat: &[usize]) -> Option<Self> {
        let origin = Tangent::from_data(loss, flat, &[])?;
        let flat = FlatColumns::new(loss, flat, &loss.scores(&[]))?;
        let n = origin.gradient.len();
        let mut cache = GramCache::new(n, MOST_BYTES);
        cache.add_columns(0..n);
        Some(Self { cache, flat, origin })
    }

    pub fn column(&self, j: usize) -> Option<&[f64]> {
        self.cache.get(j).map(Vec::as_slice)
    }

    pub fn is_full(&self) -> bool {
        self.cache.room() == 0
    }

    /// Adds those of these columns that it lacks and has room for, and returns the work.
    pub fn add(&mut self, loss: &Loss<'_>, mut wanted: Vec<usize>, stop: Stop<'_>) -> u64 {
        wanted.sort_unstable();
        wanted.dedup();
        wanted.retain(|&j| self.column(j).is_none());
        // No column is given up, since a waiting node may count on it.
        wanted.truncate(self.cache.room());
        for batch in wanted.chunks(BATCH).take_while(|_| !stop()) {
            let vectors: Vec<_> = batch.iter().map(|&j| self.weighted(loss, j)).collect();
            self.cache.load(batch, std::iter::empty(), |_, _| loss.products(&vectors));
        }
        Self::work(loss, wanted.len())
    }

    /// Column j times the weights, less its part along the flat columns.
    fn weighted(&self, loss: &Loss<'_>, j: usize) -> Vec<f64> {
        let mut vector = loss.column(j);
        vector.iter_mut().zip(loss.rows.weights).for_each(|(a, w)| *a *= w);
        self.flat.project_out(&mut vector);
        vector
    }

    /// Its rows and columns for these, and the work. Entries that it lacks come from the data.
    pub fn among(&self, loss: &Loss<'_>, columns: &[usize]) -> (Vec<Vec<f64>>, u64) {
        let lacking = columns.iter().filter(|&&j| self.column(j).is_none());
        let entries: Vec<_> = lacking.map(|&j| loss.column(j)).collect();
        let row = |&i: &usize| -> Vec<f64> {
            if let Some(all) = self.column(i) {
                return columns.iter().map(|&j| all[j]).collect();
            }
            let vector = self.weighted(loss, i);
            let mut products = entries.iter().map(|other| dot(&vector, other));
            let entry = |&j: &usize| self.column(j).map(|all| all[i]).or_else(|| products.next());
            columns.iter().filter_map(entry).collect()
        };
        let from_data = work_of(loss.height() * entries.len() * (entries.len() + 20));
        (columns.iter().map(row).collect(), from_data + 2 * columns.len().pow(2) as u64)
    }

    pub fn work(loss: &Loss<'_>, columns: usize) -> u64 {
        work_of(loss.matrix.stored_entries() * (columns + 8 * columns.div_ceil(BATCH)) / 2)
    }

    /// `None` if it lacks one of the columns.
    pub fn tangent(&self, loss: &Loss<'_>, entries: &[(usize, f64)]) -> Option<Tangent> {
        let mut gradient = self.origin.gradient.clone();
        for &(j, x) in entries {
            add_scaled(&mut gradient, x, self.column(j)?);
        }
        let slopes = entries.iter().map(|&(j, x)| x * (self.origin.gradient[j] + gradient[j]));
        let value = self.origin.value + 0.5 * slopes.sum::<f64>();
        let reach = 1.0 + 2.0 * size(entries);
        let slope_error = self.origin.slope_error + 2.0 * loss.rounding * reach;
        let value_error = self.origin.value_error + slope_error * reach;
        Some(Tangent { value, gradient, value_error, slope_error })
    }
}
