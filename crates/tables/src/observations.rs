//! A saved model's inputs, from a table to predict.

use std::path::Path;

use crate::{
    Error, Format, Input, Missing, Naming, Result, Selection, delimited, hdf_table, libsvm,
};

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
}

impl Wanted<'_> {
    pub(crate) fn selection(&self) -> Selection {
        Selection { missing: self.missing, ..Selection::default() }
    }

    /// Columns that are known by their places must be where they were.
    pub(crate) fn check_places(&self, width: usize) -> Result<()> {
        match self.naming {
            Naming::Places { least, most } if !(least..=most).contains(&width) => {
                Err(Error(format!(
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

impl Observations {
    /// Finds each input by its name.
    pub fn read(path: &Path, wanted: &Wanted<'_>) -> Result<Self> {
        let needs_csv =
            |input: &&Input| wanted.naming == Naming::Header || !input.levels.is_empty();
        match (Format::of(path)?, wanted.inputs.iter().find(needs_csv)) {
            (Format::Delimited(source, head), _) => delimited::observe(&source, &head, wanted),
            (_, Some(input)) => Err(Error(format!(
                "has no column {:?}: the model needs a CSV like its own",
                input.name
            ))),
            (Format::Hdf5, None) => hdf_table::observe(path, wanted),
            (Format::Libsvm(source), None) => libsvm::observe(&source, wanted),
        }
    }
}
