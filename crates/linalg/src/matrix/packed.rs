//! Chosen columns of a matrix that is stored by rows.
//!
//! Picking a column out of the rows wastes most of each cache line, and a run asks for much the
//! same columns again and again. So it keeps copies of them. Together with screening's vectors,
//! they take up to a tenth of the matrix's memory.

use std::array::from_fn;
use std::ops::Range;

use super::columns::Columns;
use super::lines::{Chosen, KEPT_COLUMNS, Lines, is_worth_screening};
use super::strided::{GATHER_COST, Strided};
use crate::buffer::Buffer;
use crate::kernels::Entry;
use crate::threads::{map_each, may_use_threads, pool_threads};

/// Copying this many rows at a time writes whole cache lines.
const COPY_ROWS: usize = 16;

#[derive(Clone, Default)]
struct SlotContent {
    column: Option<usize>,
    last_use: u64,
}

/// A cache of column copies, which gives up the least recently used first.
pub(super) struct PackedColumns<'a, T> {
    rows: Strided<'a, T>,
    height: usize,
    norms: &'a [f64],
    capacity: usize,
    /// The copies, one after another in slots.
    copies: Buffer<T>,
    slot_of: Vec<Option<usize>>,
    /// Every slot, sorted by its last use whenever new columns need room.
    queue: Vec<usize>,
    contents: Vec<SlotContent>,
    /// How many lists of columns have been asked for. It dates the uses of a slot.
    lists: u64,
    /// The slots of the columns last asked for.
    slots: Vec<usize>,
    /// Columns that have a slot and no copy yet, with that slot.
    uncopied: Vec<(usize, usize)>,
    /// An entry for every column, for lists too long to copy.
    by_column: Vec<f64>,
}

impl<'a, T: Entry> PackedColumns<'a, T> {
    pub fn new(rows: Strided<'a, T>, height: usize, norms: &'a [f64]) -> Self {
        let is_worthwhile = is_worth_screening((height, norms.len()), rows.work(height));
        let capacity = if is_worthwhile { norms.len() / 10 - KEPT_COLUMNS } else { 0 };
        Self {
            rows,
            height,
            norms,
            capacity,
            copies: Buffer::new(capacity * height),
            slot_of: vec![None; norms.len()],
            queue: (0..capacity).collect(),
            contents: vec![SlotContent::default(); capacity],
            lists: 0,
            slots: Vec::with_capacity(capacity),
            uncopied: Vec::with_capacity(capacity),
            by_column: vec![0.0; norms.len()],
        }
    }

    fn count_absent(&self, columns: &[usize]) -> usize {
        columns.iter().filter(|&&column| self.slot_of[column].is_none()).count()
    }

    fn load(&mut self, columns: &[usize]) {
        self.lists += 1;
        for slot in columns.iter().filter_map(|&column| self.slot_of[column]) {
            self.contents[slot].last_use = self.lists;
        }
        if self.count_absent(columns) > 0 {
            self.assign_slots(columns);
            self.copy_new_columns();
        }
        self.slots.clear();
        self.slots.extend(columns.iter().filter_map(|&column| self.slot_of[column]));
    }

    fn assign_slots(&mut self, columns: &[usize]) {
        self.queue.sort_unstable_by_key(|&slot| (self.contents[slot].last_use, slot));
        let absent = columns.iter().copied().filter(|&column| self.slot_of[column].is_none());
        self.uncopied.clear();
        self.uncopied.extend(absent.zip(self.queue.iter().copied()));
        for &(column, slot) in &self.uncopied {
            if let Some(evicted) = self.contents[slot].column {
                self.slot_of[evicted] = None;
            }
            self.contents[slot] = SlotContent { column: Some(column), last_use: self.lists };
            self.slot_of[column] = Some(slot);
        }
    }

    fn copy_new_columns(&mut self) {
        let (rows, height) = (self.rows, self.height);
        let work = GATHER_COST * height * self.uncopied.len();
        if !may_use_threads(work) {
            let (copies, uncopied) = (&mut *self.copies, &self.uncopied);
            return copy_columns(rows, 0..height, uncopied.len(), |k, part, entries| {
                let (column, slot) = uncopied[k];
                gather(entries, column, &mut copies[slot * height..][part]);
            });
        }
        // Each thread takes a band of rows, so that it alone looks up their pages.
        let band = height.div_ceil(pool_threads()).next_multiple_of(COPY_ROWS);
        let mut slots: Vec<_> =
            self.copies.chunks_mut(height).map(|it| it.chunks_mut(band)).collect();
        let bands = (0..height).step_by(band).map(|first| {
            let part = |&(column, slot): &(usize, usize)| Some((column, slots[slot].next()?));
            (first, Vec::from_iter(self.uncopied.iter().filter_map(part)))
        });
        map_each(bands, work, |(first, mut parts)| {
            copy_columns(rows, first..height.min(first + band), parts.len(), |k, part, entries| {
                let (column, copy) = &mut parts[k];
                gather(entries, *column, &mut copy[part.start - first..part.end - first]);
            });
        });
    }
}

/// Calls `copy` for each of `count` columns, on a few of the rows in `band` at a time.
fn copy_columns<T: Entry>(
    rows: Strided<'_, T>,
    band: Range<usize>,
    count: usize,
    mut copy: impl FnMut(usize, Range<usize>, &[&[T]; COPY_ROWS]),
) {
    for first in band.clone().step_by(COPY_ROWS) {
        let end = band.end.min(first + COPY_ROWS);
        let entries = from_fn(|i| rows.line((first + i).min(end - 1)));
        (0..count).for_each(|k| copy(k, first..end, &entries));
    }
}

fn gather<T: Entry>(rows: &[&[T]], column: usize, out: &mut [T]) {
    out.iter_mut().zip(rows).for_each(|(to, row)| *to = row[column]);
}

impl<T: Entry> Columns for PackedColumns<'_, T> {
    fn most(&self) -> usize {
        self.capacity
    }

    fn cost(&self, columns: &[usize]) -> usize {
        columns.len() + GATHER_COST * self.count_absent(columns)
    }

    fn norms(&self) -> &[f64] {
        self.norms
    }

    fn apply(&mut self, columns: &[usize], weights: &[f64], out: &mut [f64]) {
        assert_eq!((columns.len(), out.len()), (weights.len(), self.height));
        if columns.len() > self.capacity {
            self.by_column.fill(0.0);
            columns.iter().zip(weights).for_each(|(&j, &weight)| self.by_column[j] = weight);
            return self.rows.dots(Chosen::ALL, &self.by_column, out);
        }
        self.load(columns);
        Strided::new(&self.copies, self.height).combine(Chosen::List(&self.slots), weights, out);
    }

    fn adjoint(&mut self, columns: &[usize], r: &[f64], out: &mut [f64]) {
        assert_eq!((columns.len(), r.len()), (out.len(), self.height));
        if columns.len() > self.capacity {
            self.rows.combine(Chosen::ALL, r, &mut self.by_column);
            return columns.iter().zip(out).for_each(|(&j, out)| *out = self.by_column[j]);
        }
        self.load(columns);
        Strided::new(&self.copies, self.height).dots(Chosen::List(&self.slots), r, out);
    }
}
