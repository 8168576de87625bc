//! Shares a large product among the cores.
//!
//! The pieces, and the order in which their sums are added, follow from the size of the work
//! alone. So the bits of a result do not depend on the number of threads.

use std::ops::Range;

use rayon::prelude::*;

use super::pool::{in_pool, pool_threads};

/// Under this many entries, waking other threads costs more than it saves.
const LEAST_WORK: usize = 1 << 20;
const PIECE_WORK: usize = 1 << 18;
const MOST_PIECES: usize = 128;
/// Each piece allocates and adds a sum of its own, which must be small beside its work. That is
/// relaxed for the first few pieces, which gain the most.
const WORK_PER_SUM_ENTRY: usize = 512;
const FEW_PIECES: usize = 4;
const RELAXED_WORK_PER_SUM_ENTRY: usize = 32;
/// Pieces end at multiples of this, so that kernels get whole groups of lines.
const GRAIN: usize = 8;

/// Does the work of a range of items: it has their entries of `each`, and a sum to add to.
type Task<'a> = &'a (dyn Fn(Range<usize>, &mut [f64], &mut [f64]) + Sync);

/// Runs `task` over `items` items, which together cost as much as reading `work` dense entries.
///
/// `each` has an entry for each item, and `sum` is overwritten. Either may be empty.
pub(crate) fn split(items: usize, work: usize, each: &mut [f64], sum: &mut [f64], task: Task<'_>) {
    sum.fill(0.0);
    if work < LEAST_WORK {
        return task(0..items, each, sum);
    }
    let pieces_at = |per_sum_entry: usize| work / PIECE_WORK.max(per_sum_entry * sum.len());
    let few = pieces_at(RELAXED_WORK_PER_SUM_ENTRY).clamp(1, FEW_PIECES);
    let pieces = pieces_at(WORK_PER_SUM_ENTRY).clamp(few, MOST_PIECES);
    let threaded = may_use_threads(work);
    let mut run = || Splitter { task, threaded }.run(0..items, pieces.ilog2(), each, sum);
    if threaded { in_pool(run) } else { run() }
}

/// Runs `task` on each item, on all cores if together they cost as much as a large product.
pub(crate) fn map_each<T: Send, R: Send>(
    items: impl Iterator<Item = T>,
    work: usize,
    task: impl Fn(T) -> R + Sync + Send,
) -> Vec<R> {
    if may_use_threads(work) {
        let items = Vec::from_iter(items);
        in_pool(|| items.into_par_iter().map(task).collect())
    } else {
        items.map(task).collect()
    }
}

/// Never on one of rayon's own threads: there the caller is using the cores for something else.
pub(crate) fn may_use_threads(work: usize) -> bool {
    work >= LEAST_WORK && rayon::current_thread_index().is_none() && pool_threads() > 1
}

struct Splitter<'a> {
    task: Task<'a>,
    threaded: bool,
}

impl Splitter<'_> {
    fn run(&self, items: Range<usize>, depth: u32, each: &mut [f64], sum: &mut [f64]) {
        let half = (items.len() / 2).next_multiple_of(GRAIN);
        if depth == 0 || half >= items.len() {
            return (self.task)(items, each, sum);
        }
        let middle = items.start + half;
        let (first_each, second_each) = each.split_at_mut(half.min(each.len()));
        let sum_length = sum.len();
        let mut first = || self.run(items.start..middle, depth - 1, first_each, sum);
        let mut second = || {
            let mut sum = vec![0.0; sum_length];
            self.run(middle..items.end, depth - 1, second_each, &mut sum);
            sum
        };
        let ((), second_sum) =
            if self.threaded { rayon::join(first, second) } else { (first(), second()) };
        sum.iter_mut().zip(second_sum).for_each(|(sum, part)| *sum += part);
    }
}
