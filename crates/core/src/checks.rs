//! The checks that numbers and lengths must pass.

use eht_linalg::vectorised;

use crate::error::{Error, Result};

/// A set of allowed numbers, with its name for messages. None holds NaN.
#[derive(Clone, Copy)]
pub(crate) struct Range {
    pub holds: fn(f64) -> bool,
    pub name: &'static str,
}

impl Range {
    pub const FINITE: Self = Self { holds: f64::is_finite, name: "finite" };
    pub const POSITIVE: Self =
        Self { holds: |v| v.is_finite() && v > 0.0, name: "finite and above 0" };
    pub const NON_NEGATIVE: Self =
        Self { holds: |v| v.is_finite() && v >= 0.0, name: "finite and at least 0" };
    pub const AT_LEAST_ONE: Self =
        Self { holds: |v| v.is_finite() && v >= 1.0, name: "finite and at least 1" };
    pub const ABOVE_ONE: Self =
        Self { holds: |v| v.is_finite() && v > 1.0, name: "finite and above 1" };

    pub fn check(self, name: &'static str, value: f64) -> Result<f64> {
        if (self.holds)(value) {
            Ok(value)
        } else {
            Err(Error::Parameter { name, value, expected: self.name })
        }
    }

    pub fn check_each(self, name: &'static str, values: &[f64]) -> Result<()> {
        match values.iter().position(|&value| !(self.holds)(value)) {
            None => Ok(()),
            Some(index) => {
                Err(Error::Entry { name, index, value: values[index], expected: self.name })
            }
        }
    }
}

pub(crate) fn check_length(name: &'static str, found: usize, expected: usize) -> Result<()> {
    if found == expected { Ok(()) } else { Err(Error::Length { name, found, expected }) }
}

/// Has no early exit, so that it vectorises.
pub(crate) fn all_finite(values: &[f64]) -> bool {
    vectorised!(values.iter().fold(true, |all, value| all & (value.abs() < f64::INFINITY)))
}
