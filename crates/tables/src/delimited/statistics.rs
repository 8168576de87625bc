//! Finds the rows of statistics under a table, by their labels or by their values.

use crate::names::words;
use crate::row::Row;

/// One of these labels a statistic even alone.
const CLEAR_LABELS: [&str; 16] = [
    "total",
    "totals",
    "sum",
    "mean",
    "means",
    "average",
    "averages",
    "avg",
    "median",
    "sd",
    "std",
    "stdev",
    "stddev",
    "deviation",
    "variance",
    "sem",
];
/// These may also be a row's own name, or only go with the others.
const OTHER_LABELS: [&str; 15] = [
    "min", "max", "minimum", "maximum", "count", "n", "range", "se", "cv", "var", "grand",
    "standard", "st", "dev", "error",
];
/// The means are looked for in so many last rows.
pub(super) const LAST_ROWS: usize = 10;
/// The most that the chance may be of a row so near to the means.
const MOST_CHANCE: f64 = 1e-6;
/// A value with all its digits is taken to be known to this share of its column's spread.
const FINEST: f64 = 1e-6;

/// The rows whose first cell is the name of a statistic.
#[derive(Default)]
pub(super) struct LabelledRows {
    /// The lines and the labels of those since the last other row.
    last: Vec<(u64, Vec<String>)>,
    /// A label that comes inside the table too is a level.
    inside: Vec<Vec<String>>,
}

impl LabelledRows {
    pub fn add(&mut self, row: &Row) {
        let first = row.cells().find(|cell| !cell.is_empty()).unwrap_or_default();
        let is_plain = first.len() < 30
            && first.starts_with(char::is_alphabetic)
            && !first.contains(char::is_numeric);
        let label = if is_plain { words(first) } else { Vec::new() };
        let is_known =
            |word: &String| CLEAR_LABELS.contains(&&**word) || OTHER_LABELS.contains(&&**word);
        let is_statistic = !label.is_empty() && label.iter().all(is_known);
        if !is_statistic || self.last.iter().any(|(_, known)| *known == label) {
            for (_, label) in self.last.drain(..) {
                if !self.inside.contains(&label) {
                    self.inside.push(label);
                }
            }
        }
        if is_statistic && !self.inside.contains(&label) {
            self.last.push((row.line(), label));
        }
    }

    /// The line of the first of those that end the table.
    pub fn first_line(&self) -> Option<u64> {
        let is_clear = |(_, label): &(u64, Vec<String>)| {
            label.iter().any(|word| CLEAR_LABELS.contains(&&**word))
        };
        (self.last.len() > 1 || self.last.iter().any(is_clear)).then(|| self.last[0].0)
    }
}

/// The sums of one column over the rows so far, about its first value.
#[derive(Clone, Copy, Default)]
pub(super) struct Moments {
    origin: f64,
    count: f64,
    sum: f64,
    squares: f64,
}

impl Moments {
    /// A missing value is NaN.
    pub fn add(&mut self, value: f64) {
        if !value.is_nan() {
            self.origin = if self.count == 0.0 { value } else { self.origin };
            self.count += 1.0;
            self.sum += value - self.origin;
            self.squares += (value - self.origin).powi(2);
        }
    }

    /// About the chance that a row lies so near to the mean, if this value is the mean to its digits.
    fn chance(&self, value: f64) -> Option<f64> {
        let spread = (self.squares / self.count - (self.sum / self.count).powi(2)).sqrt();
        let decimals = value.to_string().split_once('.').map_or(0, |(_, decimals)| decimals.len());
        let rounding = (0.51 * 0.1_f64.powi(decimals as i32)).max(FINEST * spread);
        let is_mean = (value - self.origin - self.sum / self.count).abs() <= rounding;
        // A whole number at the mean is as likely as not in a designed experiment.
        is_mean.then(|| if decimals == 0 { 1.0 } else { (rounding / spread).min(1.0) })
    }
}

/// Whether every number of a row is the mean of its column, and that is no chance.
pub(super) fn are_means(columns: &[Moments], row: &[f64]) -> bool {
    let filled = || columns.iter().zip(row).filter(|(_, value)| !value.is_nan());
    let chance: Option<f64> = filled().map(|(column, &value)| column.chance(value)).product();
    filled().count() > 1 && chance.is_some_and(|chance| chance < MOST_CHANCE)
}
