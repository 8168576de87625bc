//! One column's cells as numbers.

use std::collections::HashMap;

use eht_io::{Error, Result};

use super::roles::Role;
use super::rows::Row;
use super::survey::Example;
use crate::encoding::Input;
use crate::levels::canonical;
use crate::missing::is_missing_text;
use crate::number::{self, Decimal};
use crate::selection::{Missing, Selection, TargetKind};

pub(super) struct Field {
    pub column: usize,
    pub role: Role,
    pub input: Input,
    places: HashMap<String, usize>,
}

impl Field {
    pub fn new(column: usize, role: Role, input: Input) -> Self {
        let mut field = Self { column, role, places: HashMap::new(), input };
        field.narrow(field.input.levels.clone());
        field
    }

    pub fn is_number(&self) -> bool {
        self.places.is_empty()
    }

    /// Keeps only these levels. The others still read without error, in rows that are left out.
    pub fn narrow(&mut self, levels: Vec<String>) {
        // An older model may know 2 and 2.0 as two levels, so the exact spellings come last.
        self.places.extend(levels.iter().map(|level| canonical(level).to_owned()).zip(0..));
        self.places.extend(levels.iter().cloned().zip(0..));
        self.input.levels = levels;
    }

    fn place(&self, cell: &str) -> Option<usize> {
        self.places.get(cell).or_else(|| self.places.get(canonical(cell))).copied()
    }

    /// Whether the row has a level that this category lacks.
    pub fn is_unseen(&self, row: &Row) -> bool {
        let cell = row.cell(self.column);
        !self.is_number() && self.place(cell).is_none() && !is_missing_text(cell)
    }

    /// `fault` ends the sentence.
    pub fn error(&self, row: &Row, fault: &str) -> Error {
        Example::of(row, self.column).error(&self.input.name, fault)
    }

    /// The number, or the place of the level. It is NaN for a missing value that is allowed.
    pub fn read(&self, row: &Row, decimal: Decimal, selection: &Selection) -> Result<f64> {
        let (cell, error) = (row.cell(self.column), |fault: &str| self.error(row, fault));
        let value = if self.is_number() {
            number::parse(cell, decimal).map_err(|fault| match number::is_number(cell) {
                true if fault != number::TOO_LARGE => {
                    error(&format!("{fault}; mend it, or set {}", selection.setting("decimal")))
                }
                _ => error(fault),
            })?
        } else {
            self.place(cell).map_or(f64::NAN, |place| place as f64)
        };
        if value.is_nan() && selection.missing == Missing::Error {
            let mut fault = selection.fault_of_missing();
            if !self.is_number() && !cell.is_empty() {
                let setting = selection.setting("categorical");
                fault += &format!(", or fit it as a level by naming the column in {setting}");
            }
            return Err(error(&fault));
        }
        if value < 0.0 && self.role == Role::Weights {
            return Err(error("but a weight must be at least 0"));
        }
        if value < 0.0 && self.role == Role::Target && selection.target_kind == TargetKind::Count {
            return Err(error("but a count cannot be negative"));
        }
        match selection.fault_of_time(value).filter(|_| self.role == Role::Times) {
            Some(fault) => Err(error(fault)),
            None => Ok(value),
        }
    }
}
