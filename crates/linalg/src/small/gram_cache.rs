//! Entries of a Gram matrix, kept for their next use within a budget of bytes.
//!
//! It holds some rows, on the columns that have been asked for so far. The rows that were least
//! recently used are given up first. A budget that holds every row makes it the whole matrix.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

/// This many rows cost little more than one, since reading the data takes most of the time.
pub const GRAM_BATCH: usize = 8;

/// How a [`GramCache`] holds a row.
pub trait GramRow: Default {
    /// The least that a row takes for each of its columns.
    const LEAST_ENTRY_BYTES: usize;

    /// The columns that it covers.
    fn width(&self) -> usize;

    /// What it takes.
    fn bytes(&self) -> usize;

    /// Adds the entries of further columns.
    fn add_entries(&mut self, entries: Vec<f64>);
}

impl GramRow for Vec<f64> {
    const LEAST_ENTRY_BYTES: usize = size_of::<f64>();

    fn width(&self) -> usize {
        self.len()
    }

    fn bytes(&self) -> usize {
        size_of_val(&self[..])
    }

    fn add_entries(&mut self, entries: Vec<f64>) {
        if self.is_empty() {
            *self = entries;
        } else {
            self.reserve_exact(entries.len());
            self.extend(entries);
        }
    }
}

/// Rows of a symmetric matrix, by the index of their column.
pub struct GramCache<R = Vec<f64>> {
    /// Those that have been asked for, in that order.
    columns: Vec<usize>,
    /// For each index, its place among them.
    places: Vec<Option<u32>>,
    /// Each with the time of its last use. It lacks the columns that have been asked for since.
    rows: FxHashMap<usize, (R, u64)>,
    clock: u64,
    budget: usize,
    /// The most rows to form at once.
    batch: usize,
}

impl<R: GramRow> GramCache<R> {
    /// An empty cache for a matrix of this size.
    pub fn new(size: usize, budget: usize) -> Self {
        let (columns, rows) = Default::default();
        Self { columns, places: vec![None; size], rows, clock: 0, budget, batch: usize::MAX }
    }

    /// Forms at most this many rows at once.
    #[must_use]
    pub fn with_batch(self, batch: usize) -> Self {
        Self { batch, ..self }
    }

    /// The columns that a loaded row has, in its order.
    pub fn columns(&self) -> &[usize] {
        &self.columns
    }

    /// The place of one of those columns in each row.
    #[inline]
    pub fn place(&self, j: usize) -> usize {
        self.places[j].expect("the column was asked for") as usize
    }

    /// Adds these columns to every row that is loaded from here on.
    pub fn add_columns(&mut self, columns: impl IntoIterator<Item = usize>) {
        for j in columns {
            self.places[j].get_or_insert_with(|| {
                self.columns.push(j);
                self.columns.len() as u32 - 1
            });
        }
    }

    /// A row, if it is held with all of those columns.
    pub fn get(&self, j: usize) -> Option<&R> {
        self.rows.get(&j).map(|(row, _)| row).filter(|row| row.width() == self.columns.len())
    }

    /// A row that has just been [loaded](Self::load).
    pub fn row(&self, j: usize) -> &R {
        &self.rows[&j].0
    }

    /// How many more rows fit before any is given up.
    pub fn room(&self) -> usize {
        self.capacity().saturating_sub(self.rows.len())
    }

    fn capacity(&self) -> usize {
        self.budget.checked_div(R::LEAST_ENTRY_BYTES * self.columns.len()).unwrap_or(usize::MAX)
    }

    /// Makes sure of the `needed` rows, and returns false if they do not fit. If one of them is new,
    /// `likely` fills its batch. `form` gives the entries of some rows in some columns.
    pub fn load(
        &mut self,
        needed: &[usize],
        likely: impl Iterator<Item = usize>,
        mut form: impl FnMut(&[usize], &[usize]) -> Vec<Vec<f64>>,
    ) -> bool {
        let Some(room) = self.capacity().checked_sub(needed.len()) else { return false };
        let mut by_width: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for j in self.use_rows(needed, likely, room) {
            if self.get(j).is_none() {
                by_width.entry(self.row(j).width()).or_default().push(j);
            }
        }
        self.shrink();
        for (&width, rows) in &by_width {
            for batch in rows.chunks(self.batch) {
                for (j, entries) in batch.iter().zip(form(batch, &self.columns[width..])) {
                    self.rows.get_mut(j).expect("the row is in use").0.add_entries(entries);
                }
                // Only now is the size of a sparse row known.
                if R::LEAST_ENTRY_BYTES == 0 && !self.shrink() {
                    return false;
                }
            }
        }
        true
    }

    /// Makes the needed rows the newest, with up to `room` likely ones, and returns all of those.
    fn use_rows(
        &mut self,
        needed: &[usize],
        likely: impl Iterator<Item = usize>,
        room: usize,
    ) -> Vec<usize> {
        self.clock += 1;
        let (mut used, held) = (needed.to_vec(), self.rows.len());
        needed.iter().for_each(|&j| self.rows.entry(j).or_default().1 = self.clock);
        for j in likely {
            if (self.rows.len() - held).is_multiple_of(GRAM_BATCH)
                || used.len() - needed.len() == room
            {
                break;
            }
            self.rows.entry(j).or_insert_with(|| {
                used.push(j);
                (R::default(), self.clock)
            });
        }
        used
    }

    /// Gives up old rows until all fit. Returns false if the newest alone do not.
    fn shrink(&mut self) -> bool {
        let least = R::LEAST_ENTRY_BYTES * self.columns.len();
        let mut total: usize = self.rows.values().map(|(row, _)| row.bytes().max(least)).sum();
        while total > self.budget {
            let ages = self.rows.iter().map(|(&j, &(_, used))| (used, j));
            let Some((_, oldest)) = ages.filter(|it| it.0 < self.clock).min() else { return false };
            total -= self.rows.remove(&oldest).map_or(0, |(row, _)| row.bytes().max(least));
        }
        true
    }
}

impl GramCache {
    /// One that holds all entries among these columns, which `form` gives.
    pub fn whole(size: usize, columns: &[usize], form: impl Fn(&[usize]) -> Vec<Vec<f64>>) -> Self {
        let mut cache = Self::new(size, usize::MAX);
        cache.add_columns(columns.iter().copied());
        cache.load(&cache.columns.clone(), std::iter::empty(), |rows, _| form(rows));
        cache
    }

    /// Some loaded rows, on some of their columns.
    pub fn entries(&self, rows: &[usize], columns: &[usize]) -> Vec<Vec<f64>> {
        let places: Vec<usize> = columns.iter().map(|&j| self.place(j)).collect();
        let on_columns = |row: &Vec<f64>| places.iter().map(|&place| row[place]).collect();
        rows.iter().map(|&j| on_columns(self.row(j))).collect()
    }
}
