//! The columns of a matrix that is stored by rows, and must not be copied whole.
//!
//! The search works on columns, so each product first gathers its part of them. The columns that
//! models use again and again get a copy of their own, up to a share of the matrix.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use eht_core::internal::{Buffer, Entry, prefetch};

use crate::entries::{Entries, Numbers, Storage};

/// One column in so many may get a copy.
const COLUMNS_A_COPY: usize = 4;
/// So many rows fill a cache line of each gathered column.
const BLOCK_ROWS: usize = 8;

/// Whether some columns are likely to be asked for again.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reuse {
    Likely,
    Unlikely,
}

pub(crate) struct ColumnCopies {
    copies: Vec<OnceLock<Storage<'static>>>,
    /// How many more there may be.
    room: AtomicUsize,
}

/// Some rows of those columns of a list that have no copy.
#[derive(Default)]
pub(crate) struct Gathered {
    entries: Option<Storage<'static>>,
    /// For each column of the list, where its entries lie.
    places: Vec<Option<Range<usize>>>,
}

impl Gathered {
    /// The entries of the list's k-th column, unless they can be read where they are.
    #[inline(always)]
    pub fn part(&self, k: usize) -> Option<Entries<'_>> {
        Some(self.entries.as_ref()?.entries().part(self.places[k].clone()?))
    }
}

impl ColumnCopies {
    pub fn new(columns: usize) -> Self {
        let copies = (0..columns).map(|_| OnceLock::new()).collect();
        Self { copies, room: (columns / COLUMNS_A_COPY).into() }
    }

    /// The copy of column j, which is followed by some padding.
    pub fn get(&self, j: usize) -> Option<Entries<'_>> {
        self.copies[j].get().map(Storage::entries)
    }

    /// `all` are the matrix's entries. A column past its last is passed over.
    pub fn gather(
        &self,
        all: Entries<'_>,
        columns: &[usize],
        rows: Range<usize>,
        reuse: Reuse,
    ) -> Gathered {
        let width = self.copies.len();
        let lacks_copy = |j: usize| self.copies.get(j).is_some_and(|copy| copy.get().is_none());
        for &j in columns.iter().filter(|&&j| reuse == Reuse::Likely && lacks_copy(j)) {
            if self.room.try_update(Relaxed, Relaxed, |room| room.checked_sub(1)).is_ok() {
                self.copies[j].get_or_init(|| gathered(all, width, &[j], 0..all.len() / width));
            }
        }
        let mut lacking = Vec::new();
        let place = |&j: &usize| {
            let start = lacking.len() * stride(&rows);
            lacks_copy(j).then(|| {
                lacking.push(j);
                start..start + rows.len()
            })
        };
        let places = columns.iter().map(place).collect();
        Gathered {
            entries: (!lacking.is_empty()).then(|| gathered(all, width, &lacking, rows)),
            places,
        }
    }
}

/// The distance between gathered columns. The extra line keeps them out of each other's cache sets.
fn stride(rows: &Range<usize>) -> usize {
    rows.len().next_multiple_of(2 * BLOCK_ROWS) + 2 * BLOCK_ROWS
}

fn gathered(
    all: Entries<'_>,
    width: usize,
    columns: &[usize],
    rows: Range<usize>,
) -> Storage<'static> {
    match all {
        Entries::Double(all) => {
            Storage::Double(Numbers::Transposed(gather(all, width, columns, rows)))
        }
        Entries::Single(all) => {
            Storage::Single(Numbers::Transposed(gather(all, width, columns, rows)))
        }
    }
}

fn gather<T: Entry>(all: &[T], width: usize, columns: &[usize], rows: Range<usize>) -> Buffer<T> {
    let mut out = Buffer::new(columns.len() * stride(&rows));
    let mut lines: Vec<usize> = columns.to_vec();
    lines.dedup_by_key(|j| *j / (64 / size_of::<T>()));
    lines.extend(columns.last());
    for first in rows.clone().step_by(BLOCK_ROWS) {
        let block: [&[T]; BLOCK_ROWS] =
            std::array::from_fn(|i| &all[(first + i).min(rows.end - 1) * width..][..width]);
        // Rows lie too far apart for the processor to fetch the next ones unasked.
        for i in first + 2 * BLOCK_ROWS..rows.end.min(first + 3 * BLOCK_ROWS) {
            lines.iter().for_each(|j| prefetch(all, i * width + j));
        }
        for (&j, to) in columns.iter().zip(out.chunks_mut(stride(&rows))) {
            to[first - rows.start..][..BLOCK_ROWS].copy_from_slice(&block.map(|row| row[j]));
        }
    }
    out
}
