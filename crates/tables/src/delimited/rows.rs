//! A CSV's rows, one at a time.

use std::io::Read;

use csv::{ByteRecord, ReaderBuilder, StringRecord};
use eht_io::{Error, Result, bail};
use encoding_rs::WINDOWS_1252;
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::in_memory::{NamedColumn, cells};

/// Marks the end of the text, which holds no NUL. If it ends up inside a cell, a quote was never
/// closed.
const END: &[u8] = b"\n\0\n";

/// A row that is not empty.
#[derive(Clone, Default)]
pub(super) struct Row {
    record: StringRecord,
    next_line: u64,
}

impl Row {
    /// Empty past the row's end.
    pub fn cell(&self, j: usize) -> &str {
        let cell = self.record.get(j).unwrap_or_default().trim();
        // The parser takes a quote after a space for a letter.
        cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell)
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
        self.next_line - 1 - self.record.as_slice().matches('\n').count() as u64
    }
}

pub(super) fn for_each_row(
    text: impl Read,
    delimiter: u8,
    mut visit: impl FnMut(&Row) -> Result<()>,
) -> Result<()> {
    let mut builder = ReaderBuilder::new();
    let mut reader =
        builder.delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.chain(END));
    let mut bytes = ByteRecord::new();
    while reader.read_byte_record(&mut bytes).map_err(|cause| Error::Input(cause.to_string()))? {
        let mut record = StringRecord::from_byte_record(bytes).unwrap_or_else(|not_utf8| {
            let cells = not_utf8.into_byte_record();
            cells.iter().map(|cell| WINDOWS_1252.decode_without_bom_handling(cell).0).collect()
        });
        // An accent is one letter or two, as the system that saved it had it.
        if !record.as_slice().is_ascii() && !is_nfc(record.as_slice()) {
            record = record.iter().map(|cell| cell.nfc().collect::<String>()).collect();
        }
        let row = Row { record, next_line: reader.position().line() };
        match row.record.as_slice() {
            "\0" => break,
            text if text.ends_with("\0\n") => {
                bail!("line {} opens a quote that is never closed", row.line() + 1);
            }
            // A lone pair of quotes is how a table of one column writes a missing value.
            _ if row.width() == 0 && (row.fields() > 1 || !row.record[0].is_empty()) => {}
            _ => visit(&row)?,
        }
        bytes = row.record.into_byte_record();
    }
    Ok(())
}

/// Visits the rows of columns in memory. A row's line is its number, from 1.
pub(super) fn for_each_row_of(
    columns: &[NamedColumn],
    mut visit: impl FnMut(&Row) -> Result<()>,
) -> Result<()> {
    for i in 0.. {
        let Some(cells) = cells(columns, i)? else { break };
        let record: StringRecord =
            cells.iter().map(|cell| cell.nfc().collect::<String>()).collect();
        let next_line = (i + 2 + record.as_slice().matches('\n').count()) as u64;
        visit(&Row { record, next_line })?;
    }
    Ok(())
}
