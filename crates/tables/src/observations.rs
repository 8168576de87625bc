//! A saved model's inputs, from a table to predict.

use std::collections::BTreeSet;

use eht_io::{Result, bail};

use crate::account::Account;
use crate::encoding::{Input, Naming};
use crate::levels::may_mean;
use crate::names::{listed, quoted};
use crate::selection::Selection;

/// With fewer levels than this outside the model, a new level has no group of others to join.
const FEWEST_UNUSED: usize = 3;

/// What a model needs of a table.
pub struct Wanted<'a> {
    /// The columns to read.
    pub inputs: &'a [Input],
    /// For each of them, the places of the levels that have a coefficient.
    pub used_levels: &'a [Vec<usize>],
    /// Columns to read if they are there, such as the target. Nothing in them is an error.
    pub outcomes: &'a [Input],
    /// Any names by which a header can be known.
    pub names: &'a [&'a str],
    /// How the fitted table named its columns.
    pub naming: Naming,
    /// What becomes of a level that the fit has not seen.
    pub unseen: Unseen,
    /// Columns to copy as they are written.
    pub carry: &'a [String],
    /// The file's form, what becomes of a missing value, and how messages name these.
    pub selection: Selection,
}

/// What becomes of a level that the fit has not seen.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Unseen {
    /// It joins the levels that have no coefficient, if there are three or more and it resembles
    /// none that has one. Otherwise it is an error.
    #[default]
    WithUnused,
    /// It is an error.
    Error,
    /// It takes each level's share of the fitted table.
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

    /// The end of a sentence that says why this input cannot have this new level, if it cannot.
    pub(crate) fn fault_of_unseen(&self, input: usize, cell: &str) -> Option<String> {
        let (levels, used) = (&self.inputs[input].levels, &self.used_levels[input]);
        let meant = used.iter().map(|&place| &levels[place]).find(|level| may_mean(cell, level));
        match self.unseen {
            Unseen::Mean => return None,
            Unseen::WithUnused if meant.is_none() && levels.len() >= used.len() + FEWEST_UNUSED => {
                return None;
            }
            _ => {}
        }
        let known = match meant {
            Some(level) => format!("it may mean {}", quoted(level)),
            None => format!("it knows {}", listed(levels.iter().map(|level| quoted(level)))),
        };
        let setting = self.selection.setting("unseen mean");
        Some(format!("a level that the model has not seen; {known}. Mend it, or set {setting}"))
    }
}

/// The wanted inputs, as a file gives them.
#[derive(Debug, Default, PartialEq)]
pub struct Observations {
    /// What was read.
    pub account: Account,
    /// What may have been misread.
    pub warnings: Vec<String>,
    /// For each input and row: the number, or the place of the level. NaN is a missing value, and
    /// [`Observations::UNSEEN`] is the place of a new level.
    pub values: Vec<Vec<f64>>,
    /// The same for each outcome that the table has, with NaN for any cell that cannot be read.
    pub outcomes: Vec<Option<Vec<f64>>>,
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
