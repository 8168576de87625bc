//! Finds a row that holds the sums of other rows: the first, the last, or a subtotal. It also finds
//! a row of the columns' means among the last rows.

use eht_io::{Error, Result};

use super::statistics::{LAST_ROWS, Moments, are_means};
use super::survey::Survey;
use crate::row::Row;
use crate::selection::Selection;

/// A sum may be off by this share of itself, since it is often printed with fewer digits.
const ROUNDING: f64 = 2e-3;
/// A match as close as this, of a number that is not whole, is no chance.
const EXACT: f64 = 1e-7;

/// The first subtotal is looked for in this many rows.
const MOST_SUBTOTALLED: usize = 1000;

/// Refuses a row of sums, unless the user has said where the table is.
pub(super) struct TotalsCheck<'a> {
    survey: &'a Survey,
    selection: &'a Selection,
    first: Vec<f64>,
    /// Of the rows after the first.
    later: Totals,
    /// Of the rows so far, while a subtotal is looked for.
    opening: Totals,
    rows: usize,
    moments: Vec<Moments>,
    /// The same before each of the last rows, with that row's line.
    before_last: Vec<(u64, Vec<Moments>)>,
}

impl<'a> TotalsCheck<'a> {
    pub fn new(survey: &'a Survey, selection: &'a Selection) -> Self {
        let (first, later, opening, moments, before_last) = Default::default();
        Self { survey, selection, first, later, opening, rows: 0, moments, before_last }
    }

    /// `values` are the row's numbers, with NaN for any that is missing.
    pub fn add(&mut self, row: &Row, values: &[f64]) -> Result<()> {
        let reading = &self.selection.reading;
        self.rows += 1;
        if self.rows == 1 {
            self.first = values.to_vec();
        } else if row.line() == self.survey.last_line {
            self.check_last(row, values)?;
        } else {
            self.later.add(values);
        }
        if reading.footer.is_some() {
            return Ok(());
        }
        if self.rows <= MOST_SUBTOTALLED {
            if self.opening.are_subtotal_in(values) {
                return Err(refusal(row.line(), "footer", self.selection));
            }
            self.opening.add(values);
        }
        if self.rows > LAST_ROWS && self.rows + LAST_ROWS > self.survey.body.account.rows {
            self.before_last.push((row.line(), self.moments.clone()));
            if let Some((line, _)) = self.before_last.iter().find(|(_, it)| are_means(it, values)) {
                return Err(refusal(*line, "footer", self.selection));
            }
        }
        self.moments.resize(values.len(), Moments::default());
        self.moments.iter_mut().zip(values).for_each(|(column, &value)| column.add(value));
        Ok(())
    }

    fn check_last(&mut self, row: &Row, last: &[f64]) -> Result<()> {
        let (mut earlier, reading) = (self.later.clone(), &self.selection.reading);
        earlier.add(&self.first);
        if reading.footer.is_none() && earlier.are_in(last) {
            return Err(refusal(row.line(), "footer", self.selection));
        }
        self.later.add(last);
        if reading.skip.is_none() && self.later.are_in(&self.first) {
            return Err(refusal(self.survey.first_line, "skip", self.selection));
        }
        Ok(())
    }
}

/// What is known of each column of numbers, over the rows so far.
#[derive(Clone, Default)]
struct Totals(Vec<Column>);

#[derive(Clone, Copy, Default)]
struct Column {
    sum: f64,
    largest: f64,
    nonzeros: usize,
}

impl Totals {
    /// A missing value is NaN.
    fn add(&mut self, row: &[f64]) {
        self.0.resize(row.len(), Column::default());
        for (column, &value) in self.0.iter_mut().zip(row).filter(|(_, it)| it.abs() > 0.0) {
            column.sum += value;
            column.largest = column.largest.max(value.abs());
            column.nonzeros += 1;
        }
    }

    /// Whether the row has the sums: in two columns or more, or in the only one that it fills.
    /// Its other cells may hold means or rates.
    fn are_in(&self, row: &[f64]) -> bool {
        let filled = || self.0.iter().zip(row).filter(|(_, value)| !value.is_nan());
        let matches = filled().filter(|&(column, &value)| column.is_near(value, ROUNDING)).count();
        let is_enough =
            matches == filled().count() || (matches > 1 && 4 * matches > filled().count());
        is_enough && filled().any(|(column, &value)| column.is_clearly(value))
    }

    /// The same for a row inside the table. There are many of those, so it takes more proof.
    fn are_subtotal_in(&self, row: &[f64]) -> bool {
        let clear =
            self.0.iter().zip(row).filter(|&(column, &value)| column.is_clearly(value)).count();
        clear > 1 && 3 * clear > row.len()
    }
}

impl Column {
    fn is_near(&self, value: f64, share: f64) -> bool {
        self.nonzeros > 2 && (value - self.sum).abs() <= share * value.abs()
    }

    /// Whether the value is the sum, and not by the chance that small whole numbers have.
    fn is_clearly(&self, value: f64) -> bool {
        self.is_near(value, ROUNDING)
            && (value.abs() > 2.0 * self.largest
                || (value.fract() != 0.0 && self.is_near(value, EXACT)))
    }
}

/// `setting` is the one that says where the table ends on that side.
pub(super) fn refusal(line: u64, setting: &str, selection: &Selection) -> Error {
    Error::Input(format!(
        "line {line} is a total or another statistic, which would be fitted as a row; remove \
         it, or set {} to say which lines are the table",
        selection.setting(setting)
    ))
}
