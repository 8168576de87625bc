//! Tells a table that is sorted from one that is in time order. Both have neighbours that are alike.
//!
//! A sorted table has a *key*: the target, or a column that keeps its direction from row to row. All else
//! follows the key only loosely, so the next row is no more like a row than one a little further on. In
//! time order, something that is no key *wanders*, and stays nearest to its last value.

use eht_linalg::{add_scaled, dot};
use rustc_hash::FxHashSet;

/// In a key, this share of the steps go the way of the step before. It may start again now and then.
const LEAST_PERSISTENCE: f64 = 0.8;
/// A level that a table is sorted by fills one stretch, of at least so many rows.
const SHORTEST_STRETCH: usize = 5;
/// A target of few values is sorted if it stays the same in this share of its steps.
const LEAST_TIES: f64 = 0.9;
/// The step to the next row is compared with the step across this many rows.
const LONG_LAG: usize = 8;
/// A majority of the rows is clear if it is this share of them, and so many standard errors over half.
const LEAST_MAJORITY: f64 = 0.6;
const STANDARD_ERRORS: f64 = 5.0;
/// A measurement has more different values than this.
const FEW_VALUES: usize = 10;

/// The vectors have the rows that have weight. `outcomes` are the target, and any times.
pub(super) fn is_merely_sorted(
    outcomes: &[Vec<f64>],
    columns: &[Vec<f64>],
    residuals: &[f64],
) -> bool {
    let is_by_outcome =
        outcomes.iter().any(|it| is_key(it) || has_long_runs(it) || has_direction(it));
    if !is_by_outcome && !columns.iter().any(|it| is_key(it)) {
        return false;
    }
    // Classes or counts that only ever rise are no series in time.
    if steps(&outcomes[0]).count() < FEW_VALUES && is_monotone(&outcomes[0]) {
        return true;
    }
    // The factors of a designed experiment are alike in neighbours, and so are their interactions.
    let measurements = Vec::from_iter(columns.iter().filter(|it| is_measurement(it)));
    if !is_by_outcome && !measurements.is_empty() && wanders(residuals) && !is_key(residuals) {
        return false;
    }
    // A target may be sorted within small groups. Then the groups' own columns seem to wander, and so do
    // those that follow the target.
    let wanders_apart = |column: &Vec<f64>| match is_by_outcome {
        true => {
            2 * steps(column).count() > column.len()
                && wanders(&outcomes.iter().fold(column.clone(), |left, it| without(left, it)))
        }
        false => wanders(column),
    };
    !measurements.into_iter().filter(|it| !is_key(it)).any(wanders_apart)
}

/// The values, less their regression on another vector.
fn without(mut values: Vec<f64>, other: &[f64]) -> Vec<f64> {
    let mean = other.iter().sum::<f64>() / other.len() as f64;
    let centred = Vec::from_iter(other.iter().map(|it| it - mean));
    let slope = dot(&values, &centred) / dot(&centred, &centred).max(f64::MIN_POSITIVE);
    add_scaled(&mut values, -slope, &centred);
    values
}

/// Whether each step that changes the value is a rise.
fn steps(values: &[f64]) -> impl Iterator<Item = bool> + Clone {
    values.windows(2).filter(|pair| pair[0] != pair[1]).map(|pair| pair[0] < pair[1])
}

fn is_monotone(values: &[f64]) -> bool {
    steps(values).all(|rises| rises) || steps(values).all(|rises| !rises)
}

/// Whether the values are sorted, or are a smooth function of some that are.
pub(super) fn is_key(values: &[f64]) -> bool {
    let count = steps(values).count();
    if count <= 2 {
        let others = values.iter().filter(|&&it| it != values[0]).count();
        return others >= SHORTEST_STRETCH;
    }
    let persistent = steps(values).zip(steps(values).skip(1)).filter(|(a, b)| a == b).count();
    persistent as f64 >= LEAST_PERSISTENCE * (count - 1) as f64
}

/// Whether it mostly rises or mostly falls, as it does if it is sorted within small groups.
fn has_direction(values: &[f64]) -> bool {
    let (all, rises) =
        (steps(values).count() as f64, steps(values).filter(|&rises| rises).count() as f64);
    is_clear_majority(rises.max(all - rises), all)
}

fn is_clear_majority(count: f64, all: f64) -> bool {
    count >= LEAST_MAJORITY * all && count - 0.5 * all > STANDARD_ERRORS * 0.5 * all.sqrt()
}

fn has_long_runs(values: &[f64]) -> bool {
    !is_measurement(values)
        && steps(values).count() as f64 <= (1.0 - LEAST_TIES) * values.len() as f64
}

fn is_measurement(values: &[f64]) -> bool {
    let mut seen = FxHashSet::default();
    values.iter().any(|value| seen.insert(value.to_bits()) && seen.len() > FEW_VALUES)
}

fn wanders(values: &[f64]) -> bool {
    let (mut nearer, mut compared) = (0.0, 0.0);
    for rows in values.windows(LONG_LAG + 1) {
        let (next, further) = ((rows[1] - rows[0]).abs(), (rows[LONG_LAG] - rows[0]).abs());
        nearer += f64::from(next < further);
        compared += f64::from(next != further);
    }
    is_clear_majority(nearer, compared)
}
