//! Finds a row that holds the sums of other rows: the first, the last, or a subtotal.

use eht_io::{Error, Result};

use super::field::Field;
use super::rows::Row;
use super::survey::Survey;
use crate::number::{self, Decimal};
use crate::selection::Selection;

/// A sum may be off by this share of itself, since it is often printed with fewer digits.
const ROUNDING: f64 = 2e-3;
/// A match as close as this, of a number that is not whole, is no chance.
const EXACT: f64 = 1e-7;

/// The first subtotal is looked for in this many rows.
const MOST_SUBTOTALLED: usize = 1000;

/// Refuses a row of sums, unless the user has said where the table is.
pub(super) struct TotalsCheck<'a> {
    fields: &'a [Field],
    decimal: Decimal,
    survey: &'a Survey,
    selection: &'a Selection,
    first: Vec<f64>,
    /// Of the rows after the first.
    later: Totals,
    /// Of the rows so far, while a subtotal is looked for.
    opening: Totals,
    rows: usize,
}

impl<'a> TotalsCheck<'a> {
    pub fn new(
        fields: &'a [Field],
        decimal: Decimal,
        survey: &'a Survey,
        selection: &'a Selection,
    ) -> Self {
        let (first, later, opening) = Default::default();
        Self { fields, decimal, survey, selection, first, later, opening, rows: 0 }
    }

    /// It comes before the row is read, since a total often lacks cells that a row needs.
    pub fn check_if_last(&mut self, row: &Row) -> Result<()> {
        if row.line() != self.survey.last_line || self.first.is_empty() {
            return Ok(());
        }
        let number = |field: &Field| {
            let value = number::parse(row.cell(field.column), self.decimal).ok();
            value.filter(|_| field.is_number()).unwrap_or(f64::NAN)
        };
        let (last, reading): (Vec<f64>, _) =
            (self.fields.iter().map(number).collect(), &self.selection.reading);
        let mut earlier = self.later.clone();
        earlier.add(&self.first);
        if reading.footer.is_none() && earlier.are_in(&last) {
            return Err(refusal(row.line(), "footer", self.selection));
        }
        self.later.add(&last);
        if reading.skip.is_none() && self.later.are_in(&self.first) {
            return Err(refusal(self.survey.first_line, "skip", self.selection));
        }
        Ok(())
    }

    pub fn add(&mut self, row: &Row, values: &[f64]) -> Result<()> {
        self.rows += 1;
        if self.rows <= MOST_SUBTOTALLED && self.selection.reading.footer.is_none() {
            if self.opening.are_subtotal_in(values) {
                return Err(refusal(row.line(), "footer", self.selection));
            }
            self.opening.add(values);
        }
        if self.rows > 1 {
            self.later.add(values);
            return Ok(());
        }
        let number =
            |(field, &value): (&Field, _)| if field.is_number() { value } else { f64::NAN };
        self.first = self.fields.iter().zip(values).map(number).collect();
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
        "line {line} is a total, which would be fitted as a row; remove it, or set {} \
         to say which lines are the table",
        selection.setting(setting)
    ))
}
