//! What a command hands back, as HDF5 or JSON. Any other key in it is ignored.

use std::path::Path;

use crate::error::{Error, Result};
use crate::problem_file::Fields;

const KEYS: [&str; 5] = ["x", "iterations", "gradients", "values", "seconds"];

/// A cost that the command leaves out is NaN.
pub(super) struct Answer {
    pub x: Vec<f64>,
    pub iterations: f64,
    pub gradients: f64,
    pub values: f64,
    pub seconds: f64,
}

impl Answer {
    pub fn read(path: &Path, dim: usize) -> Result<Self> {
        let mut fields = Fields::read(path, &KEYS)?;
        let x = fields.require("x", Fields::vector)?;
        if x.len() != dim {
            return Err(Error::Input(format!("x has {} entries, but needs {dim}", x.len())));
        }
        let mut cost = |key| match fields.number(key)? {
            Some(value) if !(value.is_finite() && value >= 0.0) => {
                Err(Error::Input(format!("{key} is {value}, but must be finite and at least 0")))
            }
            value => Ok(value.unwrap_or(f64::NAN)),
        };
        let (iterations, gradients) = (cost("iterations")?, cost("gradients")?);
        Ok(Self { x, iterations, gradients, values: cost("values")?, seconds: cost("seconds")? })
    }
}
