//! Finds subjects that no column names, from the values that their rows share.

use rustc_hash::FxHashMap;

use super::sorting::is_key;
use crate::hash::mixed;

/// A sample of this many times √m rows has some tens of pairs from one subject.
const SAMPLE_FACTOR: f64 = 12.0;
const FEWEST_PAIRS: usize = 8;
const MOST_PAIRS: usize = 48;
/// A column can tell subjects apart if two rows have one value with at most this chance.
const MOST_COLLISIONS: f64 = 0.1;
/// Two such columns describe a subject if this share of the pairs that agree in one agree in the other.
const LEAST_AGREEMENT: f64 = 0.5;
/// So does any column in which this share of those pairs agree.
const STEADY_AGREEMENT: f64 = 0.95;
/// Von Neumann's ratio, which is 2 for values in a random order.
const LEAST_ROUGHNESS: f64 = 1.3;
/// The distances across subjects are typically at least this many times those within one.
const LEAST_JUMP: f64 = 2.5;
const SPLITTING_ROUNDS: usize = 20;

/// Some of these rows, from all parts of the table.
pub(super) fn sample(rows: &[usize]) -> Vec<usize> {
    // Each stretch gives two rows, so that subjects whose rows stand together have pairs too.
    let length = ((2.0 * (rows.len() as f64).sqrt() / SAMPLE_FACTOR) as usize).max(2);
    let two_of = |stretch: &[usize]| {
        let first = mixed(stretch[0]) as usize % stretch.len();
        Vec::from_iter(stretch.iter().copied().cycle().skip(first).take(stretch.len().min(2)))
    };
    rows.chunks(length).flat_map(two_of).collect()
}

/// The places of the columns that stay the same within a subject, given each column in a sample of the
/// rows. There must be two of many values, that are otherwise unrelated.
pub(super) fn steady_columns(columns: &[Vec<f64>]) -> Option<Vec<usize>> {
    let telling: Vec<Repeats<'_>> = columns.iter().filter_map(|it| Repeats::new(it)).collect();
    let agreeing = |first: &Repeats<'_>, second: &Repeats<'_>| {
        let agree = |&(a, b): &(usize, usize)| second.values[a] == second.values[b];
        let pairs = Vec::from_iter(first.pairs.iter().copied().filter(agree));
        let along = |values: &[f64]| Vec::from_iter(first.distinct.iter().map(|&i| values[i]));
        let is_shared = pairs.len() as f64 >= LEAST_AGREEMENT * first.pairs.len() as f64;
        (is_shared && is_rough(&along(second.values))).then_some(pairs)
    };
    let pairs =
        telling.iter().find_map(|first| telling.iter().find_map(|it| agreeing(first, it)))?;
    let is_steady = |&at: &usize| {
        let agreeing = pairs.iter().filter(|&&(a, b)| columns[at][a] == columns[at][b]).count();
        agreeing as f64 >= STEADY_AGREEMENT * pairs.len() as f64
    };
    Some((0..columns.len()).filter(is_steady).collect())
}

/// Whether a column's values, in the order of another's, jump about. Those of a power of the other
/// column do not, and nor do those that are often equal to it.
fn is_rough(values: &[f64]) -> bool {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    let steps: f64 = values.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum();
    steps > LEAST_ROUGHNESS * squares && !is_key(values)
}

/// A column of many values, some of which come again.
struct Repeats<'a> {
    values: &'a [f64],
    /// A row for each value, by rising value.
    distinct: Vec<usize>,
    /// Rows that have the same one.
    pairs: Vec<(usize, usize)>,
}

impl<'a> Repeats<'a> {
    fn new(values: &'a [f64]) -> Option<Self> {
        let mut seen = FxHashMap::with_capacity_and_hasher(values.len(), Default::default());
        let (mut pairs, mut collisions) = (Vec::new(), 0);
        for (i, value) in values.iter().enumerate() {
            let (last, count) = seen.entry(mixed(value.to_bits() as usize)).or_insert((i, 0));
            if *count > 0 {
                pairs.push((*last, i));
            }
            collisions += 2 * *count;
            (*last, *count) = (i, *count + 1);
        }
        if pairs.len() < FEWEST_PAIRS
            || collisions as f64 > MOST_COLLISIONS * (values.len() as f64).powi(2)
        {
            return None;
        }
        let mut distinct = Vec::from_iter(seen.into_values().map(|(row, _)| row));
        distinct.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
        let pairs = pairs.iter().copied().step_by(pairs.len().div_ceil(MOST_PAIRS)).collect();
        Some(Self { values, distinct, pairs })
    }
}

/// A label for each row, which is the same where all these columns are.
pub(super) fn labels_by_values(columns: impl Iterator<Item = Vec<f64>>, rows: usize) -> Vec<usize> {
    let mut hashes = vec![0; rows];
    for column in columns {
        for (hash, value) in hashes.iter_mut().zip(column) {
            *hash = mixed(*hash ^ (value + 0.0).to_bits() as usize) as usize;
        }
    }
    hashes
}

/// For each row of the columns, the number of its run, if the distances from row to row are of two
/// kinds: short ones within a subject, and jumps to the next.
pub(super) fn runs_between_jumps(columns: &[Vec<f64>]) -> Option<Vec<usize>> {
    let mut squares = vec![0.0; columns.first()?.len() - 1];
    for column in columns {
        let steps = || column.windows(2).map(|pair| (pair[1] - pair[0]).powi(2));
        let total = steps().sum::<f64>().max(f64::MIN_POSITIVE);
        squares.iter_mut().zip(steps()).for_each(|(sum, step)| *sum += step / total);
    }
    // This is k-means for two clusters, from a cut at the mean.
    let mean = |is_in: &dyn Fn(f64) -> bool| {
        let inside = || squares.iter().filter(|&&it| is_in(it));
        inside().map(|it| it.sqrt()).sum::<f64>() / inside().count() as f64
    };
    let (mut short, mut long) = (0.0, 2.0 * mean(&|_| true));
    for _ in 0..SPLITTING_ROUNDS {
        let cut = f64::midpoint(short, long).powi(2);
        (short, long) = (mean(&|it| it <= cut), mean(&|it| it > cut));
    }
    let (cut, mut runs) = (short.midpoint(long).powi(2), vec![0]);
    for square in &squares {
        runs.push(runs[runs.len() - 1] + usize::from(*square > cut));
    }
    (long.powi(2) >= LEAST_JUMP * short.powi(2)).then_some(runs)
}
