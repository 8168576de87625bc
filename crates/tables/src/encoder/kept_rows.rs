//! The rows that no missing value leaves out.

use std::collections::HashMap;

use eht_io::{Code, Diagnostic, Result};

use crate::frame::{Origin, Values};
use crate::names::{listed, quoted};
use crate::number::{LARGEST, TOO_LARGE};
use crate::selection::{Missing, Selection};

/// Losing more than this share of the rows is worth a warning.
const MOST_LOST: f64 = 0.25;

pub(super) struct KeptRows {
    is_kept: Vec<bool>,
    /// For each column, how many of its missing values left out a row.
    blamed: HashMap<String, usize>,
}

/// What is wrong with a value, as the end of a sentence, if it is too large or may not be missing.
pub(super) fn fault_of(value: f64, selection: &Selection) -> Option<String> {
    match value {
        _ if value.abs() <= LARGEST => None,
        _ if !value.is_nan() => Some(TOO_LARGE.to_owned()),
        _ => (selection.missing == Missing::Error).then(|| selection.fault_of_missing()),
    }
}

/// Refuses the first cell that has such a fault. `numbers` are the column's values, or the places of
/// its levels.
pub(super) fn check_column(
    (name, values): (&str, &Values),
    numbers: &[f64],
    origin: &Origin,
    selection: &Selection,
) -> Result<()> {
    let mut faults = numbers.iter().enumerate();
    let Some((row, mut fault)) = faults.find_map(|(i, &it)| Some((i, fault_of(it, selection)?)))
    else {
        return Ok(());
    };
    if let Values::Texts(texts) = values
        && texts.places[row].is_some_and(|place| !texts.distinct[place].is_empty())
    {
        let setting = selection.setting("categorical");
        fault += &format!(", or fit it as a level by naming the column in {setting}");
    }
    Err(origin.at_cell(row, name, values, &fault))
}

impl KeptRows {
    pub fn all(rows: usize) -> Self {
        Self { is_kept: vec![true; rows], blamed: HashMap::new() }
    }

    pub fn leave_out(&mut self, row: usize, column: &str) {
        self.is_kept[row] = false;
        *self.blamed.entry(column.to_owned()).or_default() += 1;
    }

    pub fn leave_out_missing(&mut self, column: &str, values: &[f64]) {
        (0..values.len()).filter(|&i| values[i].is_nan()).for_each(|i| self.leave_out(i, column));
    }

    pub fn has_all(&self) -> bool {
        self.blamed.is_empty()
    }

    pub fn rows(&self) -> Vec<usize> {
        (0..self.is_kept.len()).filter(|&i| self.is_kept[i]).collect()
    }

    pub fn of(&self, values: &[f64]) -> Vec<f64> {
        values.iter().zip(&self.is_kept).filter(|it| *it.1).map(|it| *it.0).collect()
    }

    /// The columns with their counts, from the largest down.
    pub fn worst(&self) -> String {
        let mut columns: Vec<_> = self.blamed.iter().collect();
        columns.sort_by_key(|&(name, &count)| (std::cmp::Reverse(count), name));
        listed(columns.iter().map(|(name, count)| format!("{} ({count})", quoted(name))))
    }

    pub fn diagnostic(&self, selection: &Selection) -> Option<Diagnostic> {
        let (all, worst) = (self.is_kept.len(), self.worst());
        let lost = self.is_kept.iter().filter(|&&is_kept| !is_kept).count();
        let words = format!("left out for a missing value: {lost} of {all} rows, in {worst}");
        if lost as f64 <= MOST_LOST * all as f64 {
            return (lost > 0)
                .then(|| Diagnostic::note(Code::MissingValues, words).about("missing"));
        }
        let advice =
            format!("naming the worst columns in {} keeps more", selection.setting("drop"));
        Some(Diagnostic::warning(Code::MissingValues, format!("{words}; {advice}")).about("drop"))
    }
}
