//! The values that a study, a flag or a keyword gives to a built-in solver's parameters.

use std::collections::BTreeMap;
use std::fmt;

use eht_core::Described;
use eht_io::{Error, Result};
use serde::{Deserialize, Serialize};

use crate::syntax::reword;

/// A parameter that is left out takes the solver's default.
#[derive(Clone, Debug, Default)]
pub struct Parameters {
    /// Whether continuation wraps the method.
    pub continuation: bool,
    /// The solver's own, by their names.
    pub own: BTreeMap<String, Setting>,
}

/// The value of one parameter.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
#[serde(untagged, expecting = "a parameter must be a number, true, false or a table")]
pub enum Setting {
    /// True or false.
    Flag(bool),
    /// A real number.
    Number(f64),
    /// Keys of its own.
    Table(toml::Table),
}

impl fmt::Display for Setting {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flag(value) => value.fmt(formatter),
            Self::Number(value) => value.fmt(formatter),
            Self::Table(keys) => toml::Value::from(keys.clone()).fmt(formatter),
        }
    }
}

impl Parameters {
    /// The solver that has them.
    pub(super) fn solver<S: Described>(&self) -> Result<S> {
        // serde makes no struct without fields from a table, even an empty one.
        if self.own.is_empty() {
            return Ok(S::default());
        }
        let table = toml::Table::try_from(&self.own).map_err(Error::input)?;
        table
            .try_into()
            .map_err(|cause| Error::Input(reword(&cause.to_string().trim().replace('\n', " "))))
    }
}
