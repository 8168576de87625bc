//! One row of cells, from a text or a sheet.

use std::ops::RangeInclusive;

use csv::StringRecord;

use crate::number::{self, Decimal, LARGEST};

/// The cells of one line, or of several if a quoted cell spans them.
#[derive(Clone, Default)]
pub(crate) struct Row {
    pub record: StringRecord,
    /// The type of each cell, if the format has types.
    pub types: Vec<CellType>,
    pub first_line: u64,
    pub last_line: u64,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum CellType {
    /// Only its text says what it is.
    #[default]
    Text,
    Number(f64),
    /// A formula that was saved without its value.
    Uncomputed,
}

impl Row {
    /// A row with nothing in any cell.
    pub fn empty(line: u64) -> Self {
        Self { first_line: line, last_line: line, ..Self::default() }
    }

    /// Empty past the row's end.
    pub fn cell(&self, j: usize) -> &str {
        let cell = self.record.get(j).unwrap_or_default().trim();
        // The parser takes a quote after a space for a letter.
        cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell)
    }

    pub fn cell_type(&self, j: usize) -> CellType {
        self.types.get(j).copied().unwrap_or_default()
    }

    /// A cell as [`number::parse`] gives it. One that is a number already has no decimal mark.
    pub fn number(&self, j: usize, decimal: Decimal) -> Result<f64, &'static str> {
        match self.cell_type(j) {
            CellType::Number(number) if number.abs() <= LARGEST => Ok(number),
            _ => number::parse(self.cell(j), decimal),
        }
    }

    /// The number of its cells, empty ones included.
    pub fn fields(&self) -> usize {
        self.record.len()
    }

    /// The number of its cells, up to the last that is not empty.
    pub fn width(&self) -> usize {
        (0..self.fields()).rfind(|&j| !self.cell(j).is_empty()).map_or(0, |j| j + 1)
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.width()).map(|j| self.cell(j))
    }

    /// The line on which it starts, counted from 1.
    pub fn line(&self) -> u64 {
        self.first_line
    }

    pub fn lines(&self) -> RangeInclusive<u64> {
        self.first_line..=self.last_line
    }

    /// Its text without the quotes.
    pub fn joined(&self, separator: char) -> String {
        self.record.iter().collect::<Vec<_>>().join(&separator.to_string())
    }

    /// The same row with such cells emptied, if it has any.
    pub fn without(&self, is_missing: impl Fn(&str) -> bool) -> Option<Self> {
        let cells = || (0..self.fields()).map(|j| self.cell(j));
        if !cells().any(&is_missing) {
            return None;
        }
        let record = cells().map(|cell| if is_missing(cell) { "" } else { cell }).collect();
        let kept =
            |(cell, &own): (&str, &CellType)| if is_missing(cell) { CellType::Text } else { own };
        Some(Self { record, types: cells().zip(&self.types).map(kept).collect(), ..*self })
    }
}
