//! Where the table stands in a CSV file: its delimiter, its header and its rows.

use csv::{ReaderBuilder, StringRecord};

use crate::number::{Decimal, is_missing, parse};
use crate::{Error, Result};

/// In order of preference. A comma comes late, since it may also be the decimal mark.
const DELIMITERS: [u8; 4] = [b'\t', b';', b',', b'|'];
const SAMPLED_ROWS: usize = 200;

/// A row that is neither empty nor a comment.
pub(crate) struct Row {
    /// Where it starts in the text.
    offset: usize,
    record: StringRecord,
}

impl Row {
    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.record.iter().map(|cell| cell.trim().trim_matches('"'))
    }

    /// Up to its last cell that is not empty.
    pub fn width(&self) -> usize {
        self.cells()
            .enumerate()
            .filter(|(_, cell)| !cell.is_empty())
            .last()
            .map_or(0, |(j, _)| j + 1)
    }

    /// For each cell, whether it is a number or stands for a missing one.
    fn numeric_cells(&self) -> Vec<bool> {
        let is_number =
            |cell| [Decimal::Point, Decimal::Comma].iter().any(|&it| parse(cell, it).is_ok());
        self.cells().take(self.width()).map(|cell| is_missing(cell) || is_number(cell)).collect()
    }

    fn is_all_numbers(&self) -> bool {
        !self.numeric_cells().contains(&false)
    }

    /// Whether it has numbers just where the next row has, and so is no header.
    fn is_like(&self, next: Option<Row>) -> bool {
        let cells = self.numeric_cells();
        self.is_all_numbers()
            || (cells.contains(&true) && next.is_some_and(|it| it.numeric_cells() == cells))
    }
}

pub(crate) struct Layout<'a> {
    text: &'a str,
    pub delimiter: u8,
    /// Empty for a column without one. Without a header they are 1, 2, ….
    pub names: Vec<String>,
    rows_before_data: usize,
}

impl<'a> Layout<'a> {
    pub fn find(text: &'a str) -> Result<Self> {
        let shapes = DELIMITERS.map(|delimiter| (usual_width(text, delimiter), delimiter));
        let best = shapes.iter().rev().filter(|((_, width), _)| *width > 1).max_by_key(|it| it.0.0);
        let Some(&((_, width), delimiter)) = best else {
            return Err(Error(
                "has only one column; separate columns by commas, semicolons or tabs".into(),
            ));
        };
        // A title is text that leaves most of its row empty. R leaves out the name of an index.
        let is_title = |row: &Row| row.width() < (width - 1).max(2) && !row.is_all_numbers();
        let (titles, first) = rows(text, delimiter)
            .enumerate()
            .find(|(_, row)| !is_title(row))
            .expect("some row has the usual width");
        let counts_from_zero =
            first.cells().skip(1).zip(0..).all(|(cell, j)| cell == j.to_string());
        let is_pandas_header = first.cells().next() == Some("") && counts_from_zero;
        if first.is_like(rows(text, delimiter).nth(titles + 1)) && !is_pandas_header {
            let names = (1..=width).map(|j| j.to_string()).collect();
            return Ok(Self { text, delimiter, names, rows_before_data: titles });
        }
        let mut names: Vec<String> = first.cells().map(str::to_owned).collect();
        if names.len() + 1 == width {
            names.insert(0, String::new());
        }
        Ok(Self { text, delimiter, names, rows_before_data: titles + 1 })
    }

    pub fn data(&self) -> impl Iterator<Item = Row> {
        rows(self.text, self.delimiter).skip(self.rows_before_data)
    }

    /// The row's line, counted from 1.
    pub fn line_of(&self, row: &Row) -> usize {
        let (before, rest) = self.text.as_bytes().split_at(row.offset);
        let blank_lines = rest.iter().take_while(|&&byte| byte == b'\n').count();
        1 + blank_lines + before.iter().filter(|&&byte| byte == b'\n').count()
    }
}

fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = Row> {
    let mut builder = ReaderBuilder::new();
    let reader = builder.delimiter(delimiter).has_headers(false).flexible(true);
    // Valid text in memory, in rows of any length, cannot fail to be read.
    let records = reader.from_reader(text.as_bytes()).into_records().flatten();
    let row = |record: StringRecord| Row {
        offset: record.position().map_or(0, |position| position.byte() as usize),
        record,
    };
    records.map(row).filter(|row| row.width() > 0 && !row.record[0].starts_with("# "))
}

/// How many of the first rows have the commonest width, and that width.
fn usual_width(text: &str, delimiter: u8) -> (usize, usize) {
    let mut widths: Vec<usize> =
        rows(text, delimiter).take(SAMPLED_ROWS).map(|row| row.width()).collect();
    widths.sort_unstable();
    widths.chunk_by(|a, b| a == b).map(|same| (same.len(), same[0])).max().unwrap_or_default()
}
