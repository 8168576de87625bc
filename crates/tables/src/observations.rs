//! A saved model's inputs, from a table to predict.

use std::collections::BTreeSet;

use eht_io::{Diagnostic, Result, bail};
use serde::Deserialize;

use crate::encoding::{Input, Naming};
use crate::names::{listed, quoted};
use crate::selection::Selection;

/// What a model needs of a table.
pub struct Wanted<'a> {
    /// The columns to read.
    pub inputs: &'a [Input],
    /// For each of them, the places of the levels that have a coefficient.
    pub used_levels: &'a [Vec<usize>],
    /// And the least and the greatest fitted value of each that is a number, if those are known.
    pub ranges: &'a [Option<[f64; 2]>],
    /// Columns to read if they are there, such as the target. Nothing in them is an error.
    pub outcomes: &'a [Input],
    /// Any names by which a header can be known.
    pub names: &'a [&'a str],
    /// How the fitted table named its columns.
    pub naming: Naming,
    /// Its largest index, if it was LIBSVM and that is known.
    pub last_index: Option<usize>,
    /// What becomes of a level that the fit has not seen.
    pub unseen: Unseen,
    /// Columns to copy as they are written.
    pub carry: &'a [String],
    /// The file's form, what becomes of a missing value, and how messages name these.
    pub selection: Selection,
}

/// What becomes of a level that the fit has not seen.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    Deserialize,
    PartialEq,
    strum::Display,
    strum::EnumIter,
    strum::EnumMessage,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Unseen {
    /// It joins the levels that have no coefficient, if there are three or more and it resembles
    /// none that has one. Otherwise it is an error.
    #[default]
    #[serde(skip)]
    #[strum(disabled)]
    WithUnused,
    /// Stop, and name the cell.
    Error,
    /// Use each level's share of the fitted table.
    Mean,
}

impl Wanted<'_> {
    /// Columns that are known by their places must be where they were.
    pub(crate) fn check_places(&self, width: usize) -> Result<()> {
        match self.naming {
            Naming::Places { least, most } if !(least..=most).contains(&width) => bail!(
                "has {width} columns, but the model knows its columns by their places among {least}"
            ),
            _ => Ok(()),
        }
    }

    /// The number that the model has for the first of a matrix's `width` columns.
    pub(crate) fn first_place(&self, width: usize) -> Result<usize> {
        self.check_places(width)?;
        let first = usize::from(self.naming != Naming::Indices || !self.names.contains(&"0"));
        match self.last_index {
            // Otherwise the fitted file may have counted from 0, with nothing in that column.
            Some(last) if width != last + 1 - first => bail!(
                "has {width} columns, but the model's are LIBSVM's indices from {first} to {last}"
            ),
            _ => Ok(first),
        }
    }

    /// A column that differs from a name only in capitals must not be another of the model's.
    pub(crate) fn check_found(&self, name: &str, found: &str) -> Result<()> {
        if found != name && self.names.contains(&found) {
            bail!("has no column {name:?}, only {found:?}");
        }
        Ok(())
    }
}

/// The wanted inputs, as a file gives them.
#[derive(Debug, Default, PartialEq)]
pub struct Observations {
    /// The number of rows.
    pub rows: usize,
    /// What was read.
    pub diagnostics: Vec<Diagnostic>,
    /// For each input and row: the number, or the place of the level. NaN is a missing value, and
    /// [`Observations::UNSEEN`] is the place of a new level.
    pub values: Vec<Vec<f64>>,
    /// The same for each outcome that the table has, with NaN for any cell that cannot be read.
    pub outcomes: Vec<Option<Vec<f64>>>,
    /// The weights by which the outcomes are judged, if a frame has any.
    pub weights: Option<Vec<f64>>,
    /// The new levels, each as `column=level`.
    pub unseen: BTreeSet<String>,
    /// The name and the cells of each column that is copied.
    pub carried: Vec<(String, Vec<String>)>,
}

impl Observations {
    /// It is no level's place.
    pub const UNSEEN: f64 = -1.0;

    /// The new levels, for a message.
    pub fn unseen_in_words(&self) -> String {
        listed(self.unseen.iter().map(|level| quoted(level)))
    }
}
