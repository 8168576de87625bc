//! Users' keyword arguments, with errors that name them.

use pyo3::conversion::FromPyObjectOwned;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use pythonize::depythonize;
use serde::de::DeserializeOwned;

/// An argument that is absent or `None` takes its default.
#[derive(FromPyObject)]
pub struct Keywords<'py>(Bound<'py, PyDict>);

impl<'py> Keywords<'py> {
    /// `form` says what it must be.
    pub fn get<T: FromPyObjectOwned<'py>>(&self, name: &str, form: &str) -> PyResult<Option<T>> {
        let Some(value) = self.0.get_item(name)?.filter(|value| !value.is_none()) else {
            return Ok(None);
        };
        value.extract().map(Some).or_else(|cause: T::Error| {
            let message = format!("{name} is {}, but must be {form}", value.repr()?);
            match cause.into().is_instance_of::<PyTypeError>(value.py()) {
                true => Err(PyTypeError::new_err(message)),
                false => Err(PyValueError::new_err(message)),
            }
        })
    }

    pub fn count(&self, name: &str) -> PyResult<Option<usize>> {
        self.get(name, "a whole number of 0 or more")
    }

    pub fn seed(&self, name: &str) -> PyResult<Option<u64>> {
        self.get(name, "a whole number from 0 to 2⁶⁴ − 1")
    }

    pub fn number(&self, name: &str) -> PyResult<Option<f64>> {
        self.get(name, "a number")
    }

    pub fn flag(&self, name: &str) -> PyResult<Option<bool>> {
        self.get(name, "True or False")
    }

    pub fn text(&self, name: &str) -> PyResult<Option<String>> {
        self.get(name, "text")
    }

    pub fn texts(&self, name: &str) -> PyResult<Vec<String>> {
        Ok(self.get(name, "a list of texts")?.unwrap_or_default())
    }

    /// What serde makes of it, such as the variant that a word names.
    pub fn parsed<T: DeserializeOwned>(&self, name: &str) -> PyResult<Option<T>> {
        let Some(value) = self.0.get_item(name)? else { return Ok(None) };
        depythonize(&value).map_err(|cause| PyValueError::new_err(format!("{name}: {cause}")))
    }
}
