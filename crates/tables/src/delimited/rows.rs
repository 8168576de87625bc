//! A CSV's rows, one at a time.

use std::io::Read;

use csv::{ByteRecord, ReaderBuilder, StringRecord};
use encoding_rs::WINDOWS_1252;
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::{Error, Result};

/// Follows the text, which holds no NUL. A quote that is never closed swallows it.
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

    /// Its delimiters, and one.
    pub fn fields(&self) -> usize {
        self.record.len()
    }

    /// Up to its last cell that is not empty.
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
    while reader.read_byte_record(&mut bytes).map_err(|cause| Error(cause.to_string()))? {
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
                return Err(Error(format!(
                    "line {} opens a quote that is never closed",
                    row.line() + 1
                )));
            }
            // A lone pair of quotes is how a table of one column writes a missing value.
            _ if row.width() == 0 && (row.fields() > 1 || !row.record[0].is_empty()) => {}
            _ => visit(&row)?,
        }
        bytes = row.record.into_byte_record();
    }
    Ok(())
}
