//! Where the table stands in its text: its separator, its first line, its header and its end.

use eht_io::{Result, bail, memory};
use encoding_rs::UTF_8;

use super::header::{self, is_comment, is_header, is_title};
use super::row_source::{Footer, RowSource};
use super::separator::commonest;
use crate::number::Decimal;
use crate::reading::Separator;
use crate::row::Row;
use crate::selection::Selection;

/// A header is looked for by its names in this many rows.
const MOST_TITLES: usize = 30;
/// What is kept of each column while a table is read, apart from its numbers.
const COLUMN_BYTES: f64 = 600.0;

pub(super) struct Layout<'a> {
    pub source: &'a RowSource,
    pub selection: &'a Selection,
    pub separator: Separator,
    /// Empty for a column without one. Without a header they are 1, 2, ….
    pub names: Vec<String>,
    pub has_header: bool,
    pub lines_above: u64,
    pub footer: Option<Footer>,
    /// Whether a row of empty cells is a row, as it must be for predictions to stay in line.
    pub keeps_empty_rows: bool,
}

impl<'a> Layout<'a> {
    /// From the file's first lines. A header is known by any of the `expected` names.
    pub fn find(
        source: &'a RowSource,
        selection: &'a Selection,
        expected: &[&str],
        needs_header: bool,
    ) -> Result<Self> {
        let (separator, rows) = source.head(expected, selection)?;
        let mut layout = Self {
            source,
            selection,
            separator,
            names: Vec::new(),
            has_header: true,
            lines_above: 0,
            footer: None,
            keeps_empty_rows: false,
        };
        let reading = &selection.reading;
        let width = commonest(rows.iter().map(Row::width)).1;
        memory::check_fits("a table of so many columns", COLUMN_BYTES * width as f64)?;
        let is_expected = |cell: &str| !crate::number::is_number(cell) && expected.contains(&cell);
        let is_named = |row: &Row| row.width() + 1 >= width && row.cells().any(is_expected);
        let most_titles = if reading.skip.is_some() { 0 } else { MOST_TITLES };
        let named = rows.iter().take(most_titles + 1).position(is_named);
        let is_first = |&i: &usize| reading.skip.is_some() || !is_title(&rows[i..], width);
        let Some(titles) = named.or_else(|| (0..rows.len()).find(is_first)) else {
            // The head has no whole row. Reading the file gives the reason, such as an open quote.
            let skip = reading.skip.unwrap_or(0);
            source.for_each_row(separator, (skip, None), selection, |_| Ok(()))?;
            let [separator, skip] = ["separator", "skip"].map(|name| selection.setting(name));
            bail!("has no table that can be made out; set {separator} and {skip}");
        };
        let (first, later) = (&rows[titles], &rows[titles + 1..]);
        layout.lines_above = first.line() - 1;
        layout.has_header = reading
            .header
            .unwrap_or_else(|| needs_header || named.is_some() || is_header(first, later));
        layout.names = if layout.has_header {
            header::names(first, width)
        } else {
            let widest = rows[titles..].iter().filter(|row| !is_comment(row, width));
            let fields = commonest(widest.clone().map(Row::fields)).1;
            let count = widest.map(Row::width).max().unwrap_or(width).min(fields);
            (1..=count).map(|j| j.to_string()).collect()
        };
        layout.footer = reading.footer.map(|lines| source.footer(lines)).transpose()?;
        Ok(layout)
    }

    /// For messages and models, where every column needs a name.
    pub fn name(&self, j: usize) -> String {
        let name = &self.names[j];
        if name.is_empty() { format!("column {}", j + 1) } else { name.clone() }
    }

    pub fn is_sheet(&self) -> bool {
        matches!(self.source, RowSource::Sheet(_))
    }

    /// The form of the file in words. An unusual guess names the setting that overrides it.
    pub fn form(&self, decimal: Decimal) -> Vec<String> {
        let reading = &self.selection.reading;
        let guessed = |words: &str, is_given: bool, setting: &str| {
            let setting = self.selection.setting(setting);
            if is_given { words.to_owned() } else { format!("{words}, see {setting}") }
        };
        let mut form = Vec::new();
        if !self.has_header {
            form.push(guessed("no header", reading.header.is_some(), "header"));
        }
        match self.source {
            RowSource::Text(_) => form.push(format!("separated by {}", self.separator)),
            RowSource::Sheet(sheet) => form.extend_from_slice(&sheet.words),
        }
        if decimal == Decimal::Comma {
            form.push(guessed("decimal commas", reading.decimal.is_some(), "decimal"));
        }
        if let RowSource::Text(text) = self.source
            && text.encoding != UTF_8
        {
            form.push(guessed(text.encoding.name(), reading.encoding.is_some(), "encoding"));
        }
        form
    }
}
