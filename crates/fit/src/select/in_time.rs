//! Folds of rows that are in time order. Each function takes the rows of each time, from the earliest.

use super::validation::Fold;

/// The folds hold out the rows after this share of all, in stretches.
const FIRST_HELD_OUT: f64 = 0.4;
/// This share of the rows lies between a fold's training rows and its stretch. A trend that holds only
/// for a while then shows as an error.
const GAP: f64 = 0.1;

/// Each fits on earlier rows alone.
pub(super) fn forward_folds(times: &[&[usize]], count: usize) -> Vec<Fold> {
    let starts = starts(times);
    let share = |k: usize| FIRST_HELD_OUT + (1.0 - FIRST_HELD_OUT) * k as f64 / count as f64;
    let cut = |share: f64| starts.partition_point(|&start| start < share).clamp(1, times.len() - 1);
    let fold = |k: usize| {
        let (trained, first) = (cut(share(k) - GAP), cut(share(k)));
        let end = if k + 1 == count { times.len() } else { cut(share(k + 1)) };
        let unused = [&times[trained..first], &times[end..]].concat().concat();
        Fold { held_out: times[first..end].concat(), unused }
    };
    (0..count).map(fold).filter(|fold| !fold.held_out.is_empty()).collect()
}

/// Each fits on the rows before and after its stretch.
pub(super) fn contiguous_folds(times: &[&[usize]], count: usize) -> Vec<Fold> {
    let starts = starts(times);
    let cut = |k: usize| starts.partition_point(|&start| start < k as f64 / count as f64);
    (0..count).map(|k| Fold::new(times[cut(k)..cut(k + 1)].concat())).collect()
}

/// The share of the rows that come before each time.
fn starts(times: &[&[usize]]) -> Vec<f64> {
    let (all, mut before) = (times.iter().map(|rows| rows.len()).sum::<usize>(), 0);
    let start = |rows: &&[usize]| {
        before += rows.len();
        (before - rows.len()) as f64 / all as f64
    };
    times.iter().map(start).collect()
}
