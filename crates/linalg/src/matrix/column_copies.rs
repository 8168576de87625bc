//! Gathers columns from a matrix that is stored by rows.
//!
//! The columns that models use again and again get a copy of their own, up to a share of the matrix.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use prefetch_index::prefetch_index;

use crate::buffer::Buffer;
use crate::kernels::Entry;

/// One column in so many may get a copy.
const COLUMNS_A_COPY: usize = 4;
/// So many rows fill a cache line of each gathered column.
const BLOCK_ROWS: usize = 8;

pub(super) struct ColumnCopies<T> {
    copies: Vec<OnceLock<Buffer<T>>>,
    /// How many more there may be.
    room: AtomicUsize,
}

impl<T: Entry> ColumnCopies<T> {
    pub fn new(columns: usize) -> Self {
        let copies = (0..columns).map(|_| OnceLock::new()).collect();
        Self { copies, room: (columns / COLUMNS_A_COPY).into() }
    }

    /// Copies these columns of the matrix whose entries are `all`, while there is room.
    pub fn keep(&self, all: &[T], columns: &[usize]) {
        let width = self.copies.len();
        for &j in columns.iter().filter(|&&j| self.copies[j].get().is_none()) {
            if self.room.try_update(Relaxed, Relaxed, |room| room.checked_sub(1)).is_ok() {
                self.copies[j].get_or_init(|| gathered(all, width, &[j], 0..all.len() / width));
            }
        }
    }

    /// Gives `work` some rows of these columns, from their copies or else from the matrix.
    pub fn gather(
        &self,
        all: &[T],
        columns: &[usize],
        rows: Range<usize>,
        work: impl FnOnce(Vec<&[T]>),
    ) {
        let copies: Vec<_> = columns.iter().map(|&j| self.copies[j].get()).collect();
        let lacking = columns.iter().zip(&copies).filter(|(_, copy)| copy.is_none());
        let lacking: Vec<usize> = lacking.map(|(&j, _)| j).collect();
        let fresh = gathered(all, self.copies.len(), &lacking, rows.clone());
        let mut fresh = fresh.chunks(stride(&rows)).map(|column| &column[..rows.len()]);
        let kept = copies.iter().map(|copy| copy.map(|column| &column[rows.clone()]));
        work(kept.filter_map(|column| column.or_else(|| fresh.next())).collect());
    }
}

/// The distance between gathered columns. The extra line keeps them out of each other's cache sets.
fn stride(rows: &Range<usize>) -> usize {
    rows.len().next_multiple_of(2 * BLOCK_ROWS) + 2 * BLOCK_ROWS
}

fn gathered<T: Entry>(all: &[T], width: usize, columns: &[usize], rows: Range<usize>) -> Buffer<T> {
    let mut out = Buffer::new(columns.len() * stride(&rows));
    if columns.is_empty() {
        return out;
    }
    let mut lines: Vec<usize> = columns.to_vec();
    lines.dedup_by_key(|j| *j / (64 / size_of::<T>()));
    lines.extend(columns.last());
    for first in rows.clone().step_by(BLOCK_ROWS) {
        let block: [&[T]; BLOCK_ROWS] =
            std::array::from_fn(|i| &all[(first + i).min(rows.end - 1) * width..][..width]);
        // Rows lie too far apart for the processor to fetch the next ones unasked.
        for i in first + 2 * BLOCK_ROWS..rows.end.min(first + 3 * BLOCK_ROWS) {
            lines.iter().for_each(|j| prefetch_index(all, i * width + j));
        }
        for (&j, to) in columns.iter().zip(out.chunks_mut(stride(&rows))) {
            to[first - rows.start..][..BLOCK_ROWS].copy_from_slice(&block.map(|row| row[j]));
        }
    }
    out
}
