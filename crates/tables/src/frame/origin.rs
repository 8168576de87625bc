//! Where a frame's cells were, so that a message can point at one.

use std::collections::HashMap;

use eht_io::{Code, Diagnostic, Error};

use super::values::Values;
use crate::account::Account;
use crate::names::quoted;

#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    /// What was read, unless the frame was in memory.
    pub account: Option<Account>,
    /// The line of each row, in a format that has lines.
    pub lines: Vec<u64>,
    /// For a column of numbers, how its first missing value was written.
    pub first_missing: HashMap<String, String>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Origin {
    /// The note on what was read, and then the reader's own notes and warnings.
    pub fn all_diagnostics(&self) -> Vec<Diagnostic> {
        let read = self.account.iter().map(|it| Diagnostic::note(Code::Reading, it.to_string()));
        read.chain(self.diagnostics.iter().cloned()).collect()
    }

    /// An error at a cell that holds this number. `fault` ends the sentence.
    pub fn at_number(&self, row: usize, column: &str, value: f64, fault: &str) -> Error {
        let shown = match self.first_missing.get(column) {
            Some(text) if value.is_nan() => quoted(text),
            _ => format!("{value:?}").trim_end_matches(".0").to_owned(),
        };
        self.at(row, column, &shown, fault)
    }

    /// The same for a cell of any column.
    pub fn at_cell(&self, row: usize, column: &str, values: &Values, fault: &str) -> Error {
        match values {
            Values::Numbers(numbers) => self.at_number(row, column, numbers[row], fault),
            Values::Texts(texts) => {
                let shown =
                    texts.places[row].map_or("NaN".to_owned(), |it| quoted(&texts.distinct[it]));
                self.at(row, column, &shown, fault)
            }
        }
    }

    fn at(&self, row: usize, column: &str, shown: &str, fault: &str) -> Error {
        let place = match self.lines.get(row) {
            Some(line) => format!("line {line}"),
            None => format!("row {}", row + 1),
        };
        Error::Input(format!("{place}, column {} holds {shown}, {fault}", quoted(column)))
    }
}
