//! Finds a first or last row that holds the sums of the other rows.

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

/// Refuses a first or last row of sums, unless the user has said where the table is.
pub(super) struct TotalsCheck<'a> {
    fields: &'a [Field],
    decimal: Decimal,
    survey: &'a Survey,
    selection: &'a Selection,
    first: Vec<f64>,
    /// Of the rows after the first.
    later: Totals,
}

impl<'a> TotalsCheck<'a> {
    pub fn new(
        fields: &'a [Field],
        decimal: Decimal,
        survey: &'a Survey,
        selection: &'a Selection,
    ) -> Self {
        Self { fields, decimal, survey, selection, first: Vec::new(), later: Totals::default() }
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

    pub fn add(&mut self, values: &[f64]) {
        if !self.first.is_empty() {
            return self.later.add(values);
        }
        let number =
            |(field, &value): (&Field, _)| if field.is_number() { value } else { f64::NAN };
        self.first = self.fields.iter().zip(values).map(number).collect();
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
        let is_near = |column: &Column, value: f64, share: f64| {
            column.nonzeros > 2 && (value - column.sum).abs() <= share * value.abs()
        };
        // Among small whole numbers, or among very many columns, some match by chance.
        let is_telling = |&(column, &value): &(&Column, &f64)| {
            let stands_out = value.abs() > 2.0 * column.largest;
            (stands_out && is_near(column, value, ROUNDING))
                || (value.fract() != 0.0 && is_near(column, value, EXACT))
        };
        let matches = filled().filter(|&(column, &value)| is_near(column, value, ROUNDING)).count();
        let is_enough =
            matches == filled().count() || (matches > 1 && 4 * matches > filled().count());
        is_enough && filled().any(|it| is_telling(&it))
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
