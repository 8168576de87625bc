//! From a file's keys to a problem.

use std::path::Path;

use eht_core::{Loss, Penalty, Problem, Values};
use eht_io::hdf_variable::oriented;
use eht_io::{bail, check_format_version, ensure};
use eht_problems::{DataMatrix, LossData, LossKind, family};

use super::fields::{Fields, KEYS};
use super::{hdf, json};
use crate::error::{Error, Result};

/// The newest version of the problem file.
pub(crate) const FORMAT_VERSION: u32 = 1;

/// A problem as its file states it.
pub struct ProblemFile {
    /// The file's own name for the problem.
    pub name: Option<String>,
    /// What may have been misread.
    pub warning: Option<String>,
    /// What its loss is made from.
    pub data: LossData,
    lambda_pos: Values,
    lambda_neg: Values,
    lower: Values,
    upper: Values,
    x0: Values,
    lipschitz: Option<f64>,
}

/// Reads these keys from JSON or HDF5, told apart by the file's first bytes.
pub(crate) fn read_fields(path: &Path, keys: &[&str]) -> Result<Fields> {
    if eht_io::hdf::is_hdf5(path) {
        return hdf::read(path, keys);
    }
    json::parse(&eht_tables::text::read(path)?, keys)
}

/// The keys of a loss's matrix and of its response.
pub(crate) fn data_keys(kind: LossKind) -> (&'static str, &'static str) {
    match kind {
        LossKind::Quadratic => ("hessian", "linear"),
        _ => ("a", if kind.has_intercept() { "y" } else { "b" }),
    }
}

impl ProblemFile {
    /// Reads a JSON or HDF5 file.
    pub fn read(path: &Path) -> Result<Self> {
        let mut fields = read_fields(path, &Vec::from_iter(KEYS.split(", ")))?;
        // A newer format may have keys that this one lacks, so its version is checked first.
        check_format_version(fields.number("format_version")?.unwrap_or(1.0), FORMAT_VERSION)?;
        fields.refuse_unknown_keys()?;
        let (data, warning) = loss_data(&mut fields)?;
        let file = Self {
            data,
            warning,
            name: fields.text("name")?,
            lambda_pos: fields.require("lambda_pos", Fields::values)?,
            lambda_neg: fields.require("lambda_neg", Fields::values)?,
            lower: fields.values("lower")?.unwrap_or(f64::NEG_INFINITY.into()),
            upper: fields.values("upper")?.unwrap_or(f64::INFINITY.into()),
            x0: fields.values("x0")?.unwrap_or(0.0.into()),
            lipschitz: fields.number("lipschitz")?,
        };
        let Some(key) = fields.any_key_left() else { return Ok(file) };
        bail!("the key {key:?} has no place in a {} problem", file.data.kind.name())
    }

    /// The problem, given the loss of this file's `data`.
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
        let intercept =
            if self.data.kind.has_intercept() { ", and the last for the intercept" } else { "" };
        build().map_err(|error| explain_length(error, &format!("one for each column{intercept}")))
    }
}

fn loss_data(fields: &mut Fields) -> Result<(LossData, Option<String>)> {
    let loss = fields.require("loss", Fields::text)?;
    let kind = family::named(&loss).map_or(LossKind::Quadratic, LossKind::Family);
    let names = family::names().join("\", \"");
    ensure!(loss == kind.name(), "loss is {loss:?}, but must be \"{names}\" or \"quadratic\"");
    let (matrix_key, response_key) = data_keys(kind);
    let stored = fields.require(matrix_key, Fields::matrix)?;
    let length = fields.length(response_key);
    let fits = |rows, _| length.is_none_or(|length| length == rows);
    let (matrix, warning) = oriented(matrix_key, stored, fields.writer, fits);
    let response = match kind {
        LossKind::Quadratic => fields.values(response_key)?.unwrap_or(0.0.into()),
        _ => fields.require(response_key, Fields::values)?,
    };
    let response = response.into_finite(response_key, matrix.nrows());
    let response =
        response.map_err(|it| explain_length(it, &format!("one for each row of {matrix_key}")))?;
    let mut data = LossData::new(kind, DataMatrix::Dense(matrix), response);
    if let Some(ridge) = fields.values("ridge")? {
        data.ridge = ridge.into_finite("ridge", data.ridge.len())?;
    }
    Ok((data, warning))
}

fn explain_length(error: eht_core::Error, reason: &str) -> Error {
    match error {
        eht_core::Error::Length { .. } => Error::Input(format!("{error}: {reason}")),
        error => error.into(),
    }
}
