//! The libraries' errors and diagnostics in Python's forms, and their settings as Python spells them.

use eht_io::{Diagnostic, Error};
use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

/// The fields of `Remark` in `_remarks.py`.
#[derive(Clone, IntoPyObject)]
pub struct Remark {
    level: String,
    code: String,
    message: String,
}

impl From<&Diagnostic> for Remark {
    fn from(Diagnostic { level, code, message, .. }: &Diagnostic) -> Self {
        Self { level: format!("{level:?}"), code: format!("{code:?}"), message: message.clone() }
    }
}

pub fn exception(error: Error) -> PyErr {
    match error {
        Error::Input(message) => PyValueError::new_err(message),
        Error::Memory(message) => PyMemoryError::new_err(message),
        error => PyRuntimeError::new_err(error.to_string()),
    }
}

/// A message about a table may leave its subject to the caller, where a file's name would stand.
pub fn about_the_table(error: Error) -> Error {
    match error {
        Error::Input(message) if message.starts_with("has ") => {
            Error::Input(format!("the table {message}"))
        }
        error => error,
    }
}

/// A setting, which may be followed by a space and its value, as a keyword argument.
pub fn as_keyword(setting: &str) -> String {
    match (setting, setting.split_once(' ')) {
        ("details", _) => "summary(details=True)".to_owned(),
        ("prove" | "independent" | "intervals", _) => format!("{setting}=True"),
        ("group", _) => "`groups`".to_owned(),
        ("lambda", _) => "`lam`".to_owned(),
        (_, Some((name, value))) if value.parse::<f64>().is_ok() => format!("{name}={value}"),
        (_, Some((name, value))) => format!("{name}={value:?}"),
        (name, None) => format!("`{name}`"),
    }
}
