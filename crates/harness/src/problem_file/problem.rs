//! From a file's keys to a problem.

use std::path::Path;

use eht_core::{Loss, Problem};
use eht_io::{Result, bail};

use super::fields::Fields;
use super::instance::{InstanceFile, read_all};
use super::terms::StatedTerms;

/// A problem as its file states it.
pub struct ProblemFile<'a> {
    /// The file's own name for the problem.
    pub name: Option<String>,
    /// Its data.
    pub instance: InstanceFile<'a>,
    pub(crate) terms: StatedTerms,
}

impl<'a> ProblemFile<'a> {
    /// Reads a JSON or HDF5 file.
    pub fn read(path: &Path) -> Result<Self> {
        Self::of_fields(read_all(path)?)
    }

    /// The problem that has these keys.
    pub fn of_fields(fields: Fields<'a>) -> Result<Self> {
        let file = Self::of_any_terms(fields)?;
        file.terms.check_penalty()?;
        Ok(file)
    }

    /// The same, where a study may supply the prices or the size.
    pub(crate) fn of_any_terms(mut fields: Fields<'a>) -> Result<Self> {
        let loss = match fields.own_loss {
            Some(_) => "two-function".to_owned(),
            None => fields.require("loss", Fields::text)?,
        };
        let mut instance = InstanceFile::take(&mut fields, &loss)?;
        let terms = StatedTerms::take(&mut fields, &mut instance.data)?;
        let file = Self { name: fields.text("name")?, instance, terms };
        let Some(key) = fields.keys_left().next() else { return Ok(file) };
        bail!("the key {key:?} has no place in a {loss} problem")
    }

    /// The problem, given the loss of this file's data.
    pub fn problem<'l>(&self, loss: &'l dyn Loss) -> Result<Problem<'l>> {
        self.terms.problem(&self.instance.data, loss)
    }
}
