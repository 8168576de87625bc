//! The rows of a text, one at a time.

use std::cell::Cell;
use std::io::{self, BufRead, Read};

use csv::{ByteRecord, ReaderBuilder, StringRecord};
use eht_io::{Error, Result, bail};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::spaces::SpacesAsTabs;
use crate::reading::Separator;
use crate::row::Row;
use crate::selection::Selection;

/// Marks the end of the text, which holds no NUL. If it ends up inside a cell, a quote was never
/// closed.
const END: &[u8] = b"\0\n";
/// A quote must close within this many bytes after its own line.
const LONGEST_QUOTE: usize = 1 << 24;

/// Visits the rows after line `skip`, and returns the number of lines. A line with no bytes gives
/// no row.
pub(super) fn for_each_row(
    mut text: impl BufRead,
    separator: Separator,
    skip: u64,
    selection: &Selection,
    mut visit: impl FnMut(&Row) -> Result<()>,
) -> Result<u64> {
    for _ in 0..skip {
        text.skip_until(b'\n')?;
    }
    let has_quotes = selection.reading.quotes != Some(false);
    let (delimiter, text): (_, Box<dyn Read>) = match separator {
        Separator::Character(byte) => (byte, Box::new(text)),
        Separator::Spaces => (b'\t', Box::new(SpacesAsTabs::new(text, has_quotes))),
    };
    let overrun = Cell::new(0);
    let mut reader = ReaderBuilder::new()
        .delimiter(delimiter)
        .quoting(has_quotes)
        .has_headers(false)
        .flexible(true)
        .from_reader(UntilOverrun { text, overrun: &overrun }.chain(END));
    let (mut bytes, mut last_line) = (ByteRecord::new(), skip);
    while reader.read_byte_record(&mut bytes).map_err(Error::input)? {
        let is_open = bytes.as_slice().ends_with(END);
        let earliest = last_line + 1;
        last_line = skip + reader.position().line() - 1;
        // Most rows have one line and follow the one before, which needs no counting.
        let inner = if last_line == earliest { &[] } else { bytes.as_slice() };
        let first_line =
            last_line + u64::from(is_open) - memchr::memchr_iter(b'\n', inner).count() as u64;
        if is_open {
            let setting = selection.setting("no_quotes");
            let closed = match overrun.get() {
                ..=LONGEST_QUOTE => "never closed".to_owned(),
                _ => format!("not closed within {} MiB", LONGEST_QUOTE >> 20),
            };
            bail!("line {first_line} opens a quote that is {closed}; mend it, or set {setting}");
        }
        if bytes.as_slice().ends_with(b"\0") {
            break;
        }
        overrun.set(0);
        let Ok(mut record) = StringRecord::from_byte_record(bytes) else {
            let setting = selection.setting("encoding");
            bail!("line {first_line} is not UTF-8; name the file's encoding in {setting}");
        };
        // An accent is one letter or two, as the system that saved it had it.
        if !record.as_slice().is_ascii() && !is_nfc(record.as_slice()) {
            record = record.iter().map(|cell| cell.nfc().collect::<String>()).collect();
        }
        let row = Row { record, types: Vec::new(), first_line, last_line };
        visit(&row)?;
        bytes = row.record.into_byte_record();
    }
    if overrun.get() > LONGEST_QUOTE {
        bail!(
            "line {last_line} ends a row whose quoted cells span over {} MiB",
            LONGEST_QUOTE >> 20
        );
    }
    Ok(last_line - 1)
}

/// Ends the text once a row has gone too far past its first line, so that an open quote does not
/// take the whole file into memory.
struct UntilOverrun<'a, R> {
    text: R,
    /// The bytes that were read since the first line of the current row ended.
    overrun: &'a Cell<usize>,
}

impl<R: Read> Read for UntilOverrun<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.overrun.get() > LONGEST_QUOTE {
            return Ok(0);
        }
        let length = self.text.read(buffer)?;
        // Empty lines may come before a long one, and do not count.
        let ends_line =
            || buffer[..length].windows(2).any(|two| two[0] != b'\n' && two[1] == b'\n');
        if self.overrun.get() > 0 || ends_line() {
            self.overrun.update(|bytes| bytes + length);
        }
        Ok(length)
    }
}
