//! One problem in a JSON or HDF5 file. Both formats are read into the same keys, which are then
//! understood in one place.

mod fields;
mod hdf;
mod json;

use std::path::Path;

use eht_core::{Loss, Penalty, Problem, Values};
use eht_problems::{LeastSquares, Logistic, Quadratic, Ridge};
use ndarray::Array2;

use crate::error::{Error, Result, check_format_version};
use fields::KEYS;
pub(crate) use fields::{Fields, matrix_from_rows};

/// A problem as its file states it.
#[derive(Debug)]
pub struct ProblemFile {
    name: Option<String>,
    data: Data,
    ridge: Values,
    lambda_pos: Values,
    lambda_neg: Values,
    lower: Values,
    upper: Values,
    x0: Values,
    lipschitz: Option<f64>,
}

#[derive(Debug)]
enum Data {
    Quadratic { hessian: Array2<f64>, linear: Values },
    LeastSquares { a: Array2<f64>, b: Values },
    Logistic { a: Array2<f64>, y: Values },
}

impl ProblemFile {
    /// Reads JSON or HDF5, told apart by the file's first bytes.
    pub fn read(path: &Path) -> Result<Self> {
        let mut fields = Fields::read(path, &KEYS)?;
        // A newer format may have keys that this one lacks, so its version is the first complaint.
        fields.number("format_version")?.map_or(Ok(()), check_format_version)?;
        fields.refuse_unknown_keys()?;
        let loss = fields.require("loss", Fields::text)?;
        let data = match loss.as_str() {
            "quadratic" => Data::Quadratic {
                hessian: fields.require("hessian", Fields::matrix)?,
                linear: fields.values("linear")?.unwrap_or(0.0.into()),
            },
            "least_squares" => Data::LeastSquares {
                a: fields.require("a", Fields::matrix)?,
                b: fields.require("b", Fields::values)?,
            },
            "logistic" => Data::Logistic {
                a: fields.require("a", Fields::matrix)?,
                y: fields.require("y", Fields::values)?,
            },
            other => {
                return Err(Error::Input(format!(
                    "loss is {other:?}, but must be \"least_squares\", \"logistic\" or \"quadratic\""
                )));
            }
        };
        let file = Self {
            name: fields.text("name")?,
            data,
            ridge: fields.values("ridge")?.unwrap_or(0.0.into()),
            lambda_pos: fields.require("lambda_pos", Fields::values)?,
            lambda_neg: fields.require("lambda_neg", Fields::values)?,
            lower: fields.values("lower")?.unwrap_or(f64::NEG_INFINITY.into()),
            upper: fields.values("upper")?.unwrap_or(f64::INFINITY.into()),
            x0: fields.values("x0")?.unwrap_or(0.0.into()),
            lipschitz: fields.number("lipschitz")?,
        };
        match fields.any_key_left() {
            None => Ok(file),
            Some(key) => {
                Err(Error::Input(format!("the key {key:?} has no place in a {loss} problem")))
            }
        }
    }

    /// The file's own name for the problem.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Whether the last coordinate of x is an intercept.
    pub fn has_intercept(&self) -> bool {
        matches!(self.data, Data::Logistic { .. })
    }

    /// The loss, which borrows this file's matrix.
    pub fn loss(&self) -> Result<Box<dyn Loss + '_>> {
        let one_for_each_row = |error| explain_length(error, "one for each row of a");
        let loss: Box<dyn Loss> = match &self.data {
            Data::Quadratic { hessian, linear } => {
                Box::new(Quadratic::new(hessian)?.with_linear(linear.clone())?)
            }
            Data::LeastSquares { a, b } => {
                Box::new(LeastSquares::new(a, b.clone()).map_err(one_for_each_row)?)
            }
            Data::Logistic { a, y } => {
                Box::new(Logistic::new(a, y.clone()).map_err(one_for_each_row)?)
            }
        };
        let ridge = self.ridge.clone().into_finite("ridge", loss.dim())?;
        with_ridge(loss, ridge)
    }

    /// The problem, given this file's [`loss`](Self::loss).
    pub fn problem<'l>(&self, loss: &'l dyn Loss) -> Result<Problem<'l>> {
        let build = || {
            let penalty =
                Penalty::new(loss.dim(), self.lambda_pos.clone(), self.lambda_neg.clone())?
                    .with_bounds(self.lower.clone(), self.upper.clone())?;
            let problem = Problem::new(loss, penalty)?.with_start(self.x0.clone())?;
            match self.lipschitz {
                Some(lipschitz) => problem.with_lipschitz(lipschitz),
                None => Ok(problem),
            }
        };
        let intercept = if self.has_intercept() { ", and the last for the intercept" } else { "" };
        build().map_err(|error| explain_length(error, &format!("one for each column{intercept}")))
    }
}

/// A ridge of zeros leaves the loss bare, so that it can be screened.
pub(crate) fn with_ridge<'a>(
    loss: Box<dyn Loss + 'a>,
    weights: Vec<f64>,
) -> Result<Box<dyn Loss + 'a>> {
    if weights.iter().all(|&weight| weight == 0.0) {
        return Ok(loss);
    }
    Ok(Box::new(Ridge::new(loss, weights)?))
}

fn explain_length(error: eht_core::Error, reason: &str) -> Error {
    match error {
        eht_core::Error::Length { .. } => Error::Input(format!("{error}: {reason}")),
        error => error.into(),
    }
}
