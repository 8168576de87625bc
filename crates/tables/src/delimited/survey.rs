//! The first read of a CSV: what each column holds, and which decimal mark the file has.

use super::layout::Layout;
use super::rows::Row;
use crate::missing::is_missing_number;
use crate::names::quoted;
use crate::number::{self, Decimal};
use crate::{Error, Result, memory};

const TOTALS: [&str; 4] = ["total", "totals", "grand total", "sum"];

/// A cell, to point at in a message.
#[derive(Clone)]
pub(super) struct Example {
    line: u64,
    text: String,
}

impl Example {
    pub fn of(row: &Row, j: usize) -> Box<Self> {
        Box::new(Self { line: row.line(), text: row.cell(j).to_owned() })
    }

    /// `fault` ends the sentence.
    pub fn error(&self, column: &str, fault: &str) -> Error {
        Error(format!(
            "line {}, column {} holds {}, {fault}",
            self.line,
            quoted(column),
            quoted(&self.text)
        ))
    }
}

#[derive(Clone, Default)]
pub(super) struct Tally {
    pub numbers: usize,
    pub words: usize,
    pub first_word: Option<Box<Example>>,
    /// For the point and the comma: whether some number can be read with that decimal mark alone.
    proved: [bool; 2],
    /// And a number such as 1,234, whose one mark may be decimal or may group thousands.
    ambiguous: [Option<Box<Example>>; 2],
    has_mark: [bool; 2],
    unit: Option<char>,
    /// A number whose percent or currency sign is not that of the first.
    other_unit: Option<Box<Example>>,
}

impl Tally {
    fn add(&mut self, row: &Row, j: usize) {
        let cell = row.cell(j);
        if self.proved[0] && self.has_mark[0] && self.unit.is_none() && is_plain(cell) {
            self.numbers += 1;
            return;
        }
        let known = if self.proved[1] { Decimal::Comma } else { Decimal::Point };
        let reads_as = |decimal| number::value(cell, decimal).is_some_and(|it| !it.is_nan());
        let is_as_known = reads_as(known);
        if !is_as_known && !reads_as(known.other()) {
            if !is_missing_number(cell) {
                self.words += 1;
                self.first_word.get_or_insert_with(|| Example::of(row, j));
            }
            return;
        }
        let marks = Decimal::BOTH.map(|it| cell.as_bytes().contains(&(it.mark() as u8)));
        let is_settled =
            is_as_known && self.proved[known as usize] && !marks[known.other() as usize];
        if marks != [false; 2] && !is_settled {
            match Decimal::BOTH.map(reads_as) {
                [true, true] => {
                    _ = self.ambiguous[usize::from(marks[1])]
                        .get_or_insert_with(|| Example::of(row, j))
                }
                [_, is_comma] => self.proved[usize::from(is_comma)] = true,
            }
        }
        self.has_mark = [self.has_mark[0] | marks[0], self.has_mark[1] | marks[1]];
        // Spreadsheets often show a currency in some rows only, which changes no value.
        match (self.unit, number::unit(cell)) {
            (first, unit) if first == unit => {}
            (None, unit) if self.numbers == 0 || unit != Some('%') => self.unit = unit,
            (Some(first), None) if first != '%' => {}
            _ => _ = self.other_unit.get_or_insert_with(|| Example::of(row, j)),
        }
        self.numbers += 1;
    }
}

/// Digits with at most a sign and a point, which is quicker to see than their value.
fn is_plain(cell: &str) -> bool {
    let digits = cell.strip_prefix('-').unwrap_or(cell).as_bytes();
    let count = digits.iter().filter(|byte| byte.is_ascii_digit()).count();
    count > 0 && (count == digits.len() || (count + 1 == digits.len() && digits.contains(&b'.')))
}

pub(super) struct Survey {
    pub rows: usize,
    /// Empty ones for the columns that were not asked for.
    pub tallies: Vec<Tally>,
    /// The last row's line, if it alone calls itself a total.
    pub total_line: Option<u64>,
}

impl Survey {
    pub fn new(layout: &Layout<'_>, columns: &[usize]) -> Result<Self> {
        let mut survey =
            Self { rows: 0, tallies: vec![Tally::default(); layout.names.len()], total_line: None };
        let mut totals = 0;
        layout.for_each_row(|row| {
            columns.iter().for_each(|&j| survey.tallies[j].add(row, j));
            let label = row.cells().find(|cell| !cell.is_empty()).unwrap_or_default();
            let is_total =
                TOTALS.iter().any(|it| label.trim_end_matches(':').eq_ignore_ascii_case(it));
            totals += usize::from(is_total);
            survey.total_line = (is_total && totals == 1).then(|| row.line());
            survey.rows += 1;
            if survey.rows.is_power_of_two() {
                memory::check_fits("the table", 8.0 * survey.rows as f64 * columns.len() as f64)?;
            }
            Ok(())
        })?;
        if survey.rows == 0 {
            return Err(Error("has a header and no rows".into()));
        }
        Ok(survey)
    }

    /// The decimal mark of these columns of numbers. Semicolons go with decimal commas.
    pub fn decimal(&self, layout: &Layout<'_>, columns: &[usize]) -> Result<Decimal> {
        let is_proved = |mark: usize| columns.iter().any(|&j| self.tallies[j].proved[mark]);
        let first_ambiguous = |mark: usize, only_beside: Option<usize>| {
            let beside = |&&j: &&usize| only_beside.is_none_or(|it| self.tallies[j].has_mark[it]);
            let fault = "where the mark may be decimal or may group thousands; save it with commas \
                         between columns, decimal points and no grouping";
            let error = |&j: &usize| {
                Some(self.tallies[j].ambiguous[mark].as_ref()?.error(&layout.names[j], fault))
            };
            columns.iter().filter(beside).find_map(error)
        };
        let decimal = match (
            [0, 1].map(is_proved),
            [0, 1].map(|it| first_ambiguous(it, None)),
            layout.delimiter,
        ) {
            ([true, _], ..) => Decimal::Point,
            ([_, true], ..) | (_, [None, Some(_)], b';') => Decimal::Comma,
            (_, [Some(error), _], b';') | (_, [_, Some(error)], _) => return Err(error),
            _ => Decimal::Point,
        };
        // A column that groups its thousands gives all its numbers decimals, or none.
        if let Some(error) = first_ambiguous(decimal.other() as usize, Some(decimal as usize)) {
            return Err(error);
        }
        let fault = "but the first number in its column has another unit";
        let mixed =
            |&j: &usize| Some(self.tallies[j].other_unit.as_ref()?.error(&layout.names[j], fault));
        columns.iter().find_map(mixed).map_or(Ok(decimal), Err)
    }
}
