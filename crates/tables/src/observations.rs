//! A saved model's inputs, from a table to predict.

use eht_io::{Error, Result};

use crate::encoding::{Input, Naming};
use crate::selection::{Missing, Selection, Spelling};

/// What a model needs of a table.
pub struct Wanted<'a> {
    /// The columns to read.
    pub inputs: &'a [Input],
    /// Any names by which a header can be known.
    pub names: &'a [&'a str],
    /// How the fitted table named its columns.
    pub naming: Naming,
    /// Whether a missing value is an error.
    pub missing: Missing,
    /// How messages name that setting.
    pub spelling: Spelling,
}

impl Wanted<'_> {
    pub(crate) fn selection(&self) -> Selection {
        Selection { missing: self.missing, spelling: self.spelling, ..Selection::default() }
    }

    /// Columns that are known by their places must be where they were.
    pub(crate) fn check_places(&self, width: usize) -> Result<()> {
        match self.naming {
            Naming::Places { least, most } if !(least..=most).contains(&width) => {
                Err(Error::Input(format!(
                    "has {width} columns, but the model knows its columns by their places among {least}"
                )))
            }
            _ => Ok(()),
        }
    }
}

/// The wanted inputs, as a file gives them.
#[derive(Debug, PartialEq)]
pub struct Observations {
    /// The file's rows.
    pub rows: usize,
    /// For each input and row: the number, or the place of the level. NaN is a missing value.
    pub values: Vec<Vec<f64>>,
}
