//! Where the table stands in a CSV file: its delimiter, its header and its rows.

use eht_io::{Result, bail};

use super::rows::{Row, for_each_row, for_each_row_of};
use crate::in_memory::NamedColumn;
use crate::missing::is_missing_number;
use crate::number::is_number;
use crate::text::Source;

/// In order of preference. A comma comes late, since it may also be the decimal mark.
const DELIMITERS: [u8; 4] = [b'\t', b';', b',', b'|'];
/// A header is looked for by its names in this many rows.
const MOST_TITLES: usize = 30;

/// Where rows of cells come from.
pub(crate) enum RowSource<'a> {
    /// A file, with its first lines.
    Text {
        source: Source,
        head: String,
    },
    Columns(&'a [NamedColumn]),
}

pub(super) struct Layout<'a> {
    source: &'a RowSource<'a>,
    pub delimiter: u8,
    /// Empty for a column without one. Without a header they are 1, 2, ….
    pub names: Vec<String>,
    pub has_header: bool,
    rows_before_data: usize,
}

impl<'a> Layout<'a> {
    /// From the file's first lines. A header is known by any of the `expected` names.
    pub fn find(source: &'a RowSource<'a>, expected: &[&str], needs_header: bool) -> Result<Self> {
        let (file, head) = match source {
            RowSource::Text { source, head } => (source, head),
            RowSource::Columns(columns) => {
                let names = columns.iter().map(|column| column.name.clone()).collect();
                let (delimiter, has_header) = (b',', true);
                return Ok(Self { source, delimiter, names, has_header, rows_before_data: 0 });
            }
        };
        let delimiter = delimiter(head, expected);
        let rows = sample(head, delimiter);
        let width = commonest(rows.iter().map(Row::width)).1;
        let is_expected = |cell: &str| !is_number(cell) && expected.contains(&cell);
        let is_named = |row: &Row| row.width() + 1 >= width && row.cells().any(is_expected);
        let named = rows.iter().take(MOST_TITLES).position(is_named);
        let Some(titles) =
            named.or_else(|| (0..rows.len()).find(|&i| !is_title(&rows[i..], width)))
        else {
            // The head has no whole row. Reading the file gives the reason, such as an open quote.
            for_each_row(file.open()?, delimiter, |_| Ok(()))?;
            bail!("has no table");
        };
        let has_header = needs_header || named.is_some() || is_header(&rows[titles..]);
        let names = if has_header {
            names(&rows[titles], width)
        } else {
            let widest = rows[titles..].iter().filter(|row| !is_comment(row, width));
            let fields = commonest(widest.clone().map(Row::fields)).1;
            let count = widest.map(Row::width).max().unwrap_or(width).min(fields);
            (1..=count).map(|j| j.to_string()).collect()
        };
        let rows_before_data = titles + usize::from(has_header);
        Ok(Self { source, delimiter, names, has_header, rows_before_data })
    }

    /// For messages and models, where every column needs a name.
    pub fn name(&self, j: usize) -> String {
        let name = &self.names[j];
        if name.is_empty() { format!("column {}", j + 1) } else { name.clone() }
    }

    /// Visits the rows of data. Comments, and remarks under the table, are passed over.
    pub fn for_each_row(&self, mut visit: impl FnMut(&Row) -> Result<()>) -> Result<()> {
        let source = match self.source {
            RowSource::Text { source, .. } => source,
            RowSource::Columns(columns) => return for_each_row_of(columns, visit),
        };
        let (expected, mut to_skip, mut remarks) =
            (self.names.len(), self.rows_before_data, Vec::new());
        for_each_row(source.open()?, self.delimiter, |row| {
            let (found, first) = (row.width(), row.cell(0));
            if to_skip > 0 {
                to_skip -= usize::from(found > 0);
            } else if is_comment(row, expected) || (found == 0 && expected > 1) {
                return Ok(());
            } else if found > expected {
                let line = row.line();
                bail!("line {line} has {found} cells, but the table has {expected} columns");
            } else if found == 1 && expected > 2 && first.contains(' ') && !is_number(first) {
                remarks.push(row.clone());
            } else {
                remarks.drain(..).try_for_each(|earlier| visit(&earlier))?;
                visit(row)?;
            }
            Ok(())
        })
    }
}

fn sample(head: &str, delimiter: u8) -> Vec<Row> {
    let mut rows = Vec::new();
    // The head may end inside a quote.
    let _ = for_each_row(head.as_bytes(), delimiter, |row| {
        rows.extend((row.width() > 0).then(|| row.clone()));
        Ok(())
    });
    rows
}

/// The delimiter that splits most rows into the same number of cells. A table of one column gets
/// the first delimiter, which does not occur in it.
fn delimiter(head: &str, expected: &[&str]) -> u8 {
    let is_one_column =
        head.lines().next().is_some_and(|it| expected.contains(&it.trim_matches('"')));
    let (mut best, mut most_alike) = (DELIMITERS[0], 0);
    for delimiter in DELIMITERS {
        let rows = sample(head, delimiter);
        let (alike, fields) = commonest(rows.iter().map(Row::fields));
        let is_header =
            |row: &Row| row.fields() == fields && row.cells().any(|cell| expected.contains(&cell));
        if fields > 1 && alike > most_alike && (!is_one_column || rows.iter().any(is_header)) {
            (best, most_alike) = (delimiter, alike);
        }
    }
    best
}

/// How often the commonest value comes, and that value.
fn commonest(values: impl Iterator<Item = usize>) -> (usize, usize) {
    let mut values: Vec<usize> = values.collect();
    values.sort_unstable();
    values.chunk_by(|a, b| a == b).map(|same| (same.len(), same[0])).max().unwrap_or_default()
}

fn is_comment(row: &Row, width: usize) -> bool {
    row.cell(0).starts_with("# ") && row.width() != width
}

fn has_number(row: &Row) -> bool {
    row.cells().any(is_number)
}

/// For each cell, whether it is a number or stands for a missing one.
fn numeric_cells(row: &Row) -> impl Iterator<Item = bool> {
    (0..row.fields()).map(|j| is_missing_number(row.cell(j)) || is_number(row.cell(j)))
}

fn is_all_numbers(row: &Row) -> bool {
    has_number(row) && numeric_cells(row).all(|is| is)
}

/// Whether the first of these rows is a title: text that leaves most of its row empty, or that
/// stands over a header.
fn is_title(rows: &[Row], width: usize) -> bool {
    let first = &rows[0];
    // R leaves out the name of an index.
    let is_short = first.width() < (width.max(1) - 1).max(2).min(width);
    let is_over_header = matches!(rows, [_, header, data, ..]
        if !has_number(header) && has_number(data)
            && (first.width() < header.width() || first.cell(0).starts_with('#')));
    (is_short || is_over_header || is_comment(first, width)) && !is_all_numbers(first)
}

/// Whether the first of these rows is a header. It is data if it has numbers, and has words only in
/// columns where the later rows have no numbers.
fn is_header(rows: &[Row]) -> bool {
    let first = &rows[0];
    let index = usize::from(first.cell(0).is_empty());
    let counts_from_zero =
        first.cells().skip(index).zip(0..).all(|(cell, j)| cell == j.to_string());
    let is_from_pandas = counts_from_zero && (index == 1 || first.width() > 3);
    let is_like = |next: &Row| {
        let mut cells = numeric_cells(first).enumerate();
        cells.all(|(j, is_numeric)| is_numeric || !is_number(next.cell(j)))
    };
    let is_data = is_all_numbers(first)
        || (has_number(first) && rows.len() > 1 && rows[1..].iter().all(is_like));
    is_from_pandas || !is_data
}

fn names(header: &Row, width: usize) -> Vec<String> {
    let mut names: Vec<String> = (0..header.fields()).map(|j| header.cell(j).to_owned()).collect();
    // NumPy writes its header as a comment.
    if names[0].starts_with("# ") && !names[0].starts_with("# of ") {
        names[0].drain(..2);
    }
    if names.len() + 1 == width {
        names.insert(0, String::new());
    }
    names
}
