//! Shares a loop over the columns among the cores.

use rayon::prelude::*;

use super::pool::{in_pool, pool_threads};

/// Under this many multiplications, waking other threads costs more than it saves.
const LEAST_SHARED_WORK: usize = 1 << 22;

/// Runs `task` on consecutive parts of `0..count` that start at multiples of `grain`, on all
/// cores if the work is large. No result may depend on where the parts are cut.
pub fn in_parts<T: Send>(
    count: usize,
    grain: usize,
    work: usize,
    task: impl Fn(std::ops::Range<usize>) -> T + Sync,
) -> Vec<T> {
    if work < LEAST_SHARED_WORK || pool_threads() == 1 {
        return vec![task(0..count)];
    }
    let length = count.div_ceil(pool_threads()).max(1).next_multiple_of(grain);
    let starts = (0..count).into_par_iter().step_by(length);
    in_pool(|| starts.map(|start| task(start..count.min(start + length))).collect())
}

/// Runs `task` on each part, on all cores if there are several of both.
pub fn map_parts<P: Send, T: Send>(
    parts: impl ExactSizeIterator<Item = P>,
    task: impl Fn(P) -> T + Sync + Send,
) -> Vec<T> {
    if parts.len() == 1 || pool_threads() == 1 {
        return parts.map(task).collect();
    }
    let parts = Vec::from_iter(parts);
    in_pool(|| parts.into_par_iter().map(task).collect())
}
