//! Where rows of cells come from.

use std::collections::VecDeque;
use std::io::{BufRead, Read};

use eht_io::Result;

use super::rows::for_each_row;
use super::separator::{self, sample};
use crate::reading::Separator;
use crate::row::Row;
use crate::selection::Selection;
use crate::sheet::Sheet;
use crate::text::{HEAD_LINES, Text};

pub(crate) enum RowSource {
    Text(Text),
    Sheet(Sheet),
}

/// The lines that the user says are under the table.
#[derive(Clone, Copy)]
pub(super) struct Footer {
    /// The bytes of a text, or the rows of a sheet, that come before them.
    before: u64,
    pub last_line: u64,
}

impl RowSource {
    /// What separates its cells, and its first rows that are not empty. A header is known by any of
    /// the `expected` names.
    pub(super) fn head(
        &self,
        expected: &[&str],
        selection: &Selection,
    ) -> Result<(Separator, Vec<Row>)> {
        let text = match self {
            Self::Sheet(sheet) => {
                return Ok((Separator::TAB, sheet.rows.iter().take(HEAD_LINES).cloned().collect()));
            }
            Self::Text(text) => text,
        };
        let head = text.head(selection.reading.skip.unwrap_or(0))?;
        let separator = selection
            .reading
            .separator
            .unwrap_or_else(|| separator::guess(&head, expected, selection));
        Ok((separator, sample(&head, separator, selection)))
    }

    /// Visits the rows after line `skip` and before the footer, and returns the last line.
    pub(super) fn for_each_row(
        &self,
        separator: Separator,
        (skip, footer): (u64, Option<Footer>),
        selection: &Selection,
        mut visit: impl FnMut(&Row) -> Result<()>,
    ) -> Result<u64> {
        let before = footer.map_or(u64::MAX, |it| it.before);
        match self {
            Self::Text(text) => {
                for_each_row(text.open()?.take(before), separator, skip, selection, visit)
            }
            Self::Sheet(sheet) => {
                let rows = &sheet.rows[..sheet.rows.len().min(before as usize)];
                rows.iter().filter(|row| row.line() > skip).try_for_each(&mut visit)?;
                Ok(rows.last().map_or(skip, Row::line))
            }
        }
    }

    /// The footer that has `count` lines that are not empty.
    pub(super) fn footer(&self, count: usize) -> Result<Footer> {
        let text = match self {
            Self::Text(text) => text,
            Self::Sheet(Sheet { rows, .. }) => {
                let (before, last_line) =
                    (rows.len().saturating_sub(count), rows.last().map_or(0, Row::line));
                return Ok(Footer { before: before as u64, last_line });
            }
        };
        let (mut starts, mut bytes, mut last_line) = (VecDeque::new(), 0, 0);
        for line in text.open()?.split(b'\n') {
            let line = line?;
            if line.iter().any(|byte| !b" \t,;".contains(byte)) {
                starts.push_back(bytes);
                starts.drain(..starts.len().saturating_sub(count));
            }
            (bytes, last_line) = (bytes + line.len() as u64 + 1, last_line + 1);
        }
        Ok(Footer { before: starts.front().copied().unwrap_or(bytes), last_line })
    }
}
