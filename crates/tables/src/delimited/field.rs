//! One column's cells as numbers.

use std::collections::HashMap;

use eht_io::Result;

use super::roles::Role;
use super::rows::Row;
use super::survey::Example;
use crate::encoding::Input;
use crate::missing::{self, is_missing_text};
use crate::names::{listed, quoted};
use crate::number::{self, Decimal};
use crate::selection::{Missing, Selection};

pub(super) struct Field {
    pub column: usize,
    pub role: Role,
    pub input: Input,
    places: HashMap<String, usize>,
}

impl Field {
    pub fn new(column: usize, role: Role, input: Input) -> Self {
        Self { column, role, places: input.levels.iter().cloned().zip(0..).collect(), input }
    }

    pub fn is_number(&self) -> bool {
        self.places.is_empty()
    }

    /// Keeps only these levels. The others still read without error, in rows that are left out.
    pub fn narrow(&mut self, levels: Vec<String>) {
        self.places.extend(levels.iter().cloned().zip(0..));
        self.input.levels = levels;
    }

    /// The number, or the place of the level. It is NaN for a missing value that is allowed.
    pub fn read(&self, row: &Row, decimal: Decimal, selection: &Selection) -> Result<f64> {
        let cell = row.cell(self.column);
        let error = |fault: &str| Example::of(row, self.column).error(&self.input.name, fault);
        let value = match self.places.get(cell) {
            None if self.is_number() => number::parse(cell, decimal).map_err(error)?,
            Some(&place) => place as f64,
            None if is_missing_text(cell) => f64::NAN,
            None => {
                let known = listed(self.input.levels.iter().map(|level| quoted(level)));
                let fault = format!("a level that the model has not seen; it knows {known}");
                return Err(error(&fault));
            }
        };
        if value.is_nan() && selection.missing == Missing::Error {
            return Err(error(&missing::fault(selection)));
        }
        if value < 0.0 && self.role == Role::Weights {
            return Err(error("but a weight must be at least 0"));
        }
        Ok(value)
    }
}
