//! From a file's keys to a problem.

use std::path::Path;

use eht_core::{Loss, Penalty, Problem, Values};
use eht_io::{Error, Result, bail};

use super::fields::Fields;
use super::instance::{InstanceFile, explain_length, read_all};

/// A problem as its file states it.
pub struct ProblemFile<'a> {
    /// The file's own name for the problem.
    pub name: Option<String>,
    /// Its data.
    pub instance: InstanceFile<'a>,
    lambda_pos: Values,
    lambda_neg: Values,
    size: Option<usize>,
    lower: Values,
    upper: Values,
    x0: Values,
    lipschitz: Option<f64>,
}

impl<'a> ProblemFile<'a> {
    /// Reads a JSON or HDF5 file.
    pub fn read(path: &Path) -> Result<Self> {
        Self::of_fields(read_all(path)?)
    }

    /// The problem that has these keys.
    pub fn of_fields(mut fields: Fields<'a>) -> Result<Self> {
        let loss = fields.require("loss", Fields::text)?;
        let mut instance = InstanceFile::take(&mut fields, &loss)?;
        let (dim, columns) = (instance.data.ridge.len(), instance.data.matrix.shape().1);
        // One number stands for that of each column, and spares an intercept.
        let by_coordinate = |fields: &mut Fields, key: &str| -> Result<Option<Values>> {
            let is_one_number = fields.shape(key).is_none_or(|shape| matches!(shape, [] | [1, 1]));
            if !is_one_number || fields.prices_intercept || dim == columns {
                return fields.values(key);
            }
            let each =
                |number: f64| [vec![number; columns], vec![0.0; dim - columns]].concat().into();
            Ok(fields.number(key)?.map(each))
        };
        if let Some(ridge) = by_coordinate(&mut fields, "ridge")? {
            instance.data.ridge =
                ridge.into_finite("ridge", instance.data.ridge.len()).map_err(Error::input)?;
        }
        let size = fields.count("size")?;
        let mut lambda = |key| match (by_coordinate(&mut fields, key)?, size) {
            (Some(prices), _) => Ok(prices),
            (None, Some(_)) => Ok(0.0.into()),
            (None, None) => fields.require(key, Fields::values),
        };
        let file = Self {
            lambda_pos: lambda("lambda_pos")?,
            lambda_neg: lambda("lambda_neg")?,
            size,
            instance,
            name: fields.text("name")?,
            lower: fields.values("lower")?.unwrap_or(f64::NEG_INFINITY.into()),
            upper: fields.values("upper")?.unwrap_or(f64::INFINITY.into()),
            x0: fields.values("x0")?.unwrap_or(0.0.into()),
            lipschitz: fields.number("lipschitz")?,
        };
        let Some(key) = fields.keys_left().next() else { return Ok(file) };
        bail!("the key {key:?} has no place in a {loss} problem")
    }

    /// The problem, given the loss of this file's data.
    pub fn problem<'l>(&self, loss: &'l dyn Loss) -> Result<Problem<'l>> {
        let data = &self.instance.data;
        let build = || {
            let mut penalty =
                Penalty::new(loss.dim(), self.lambda_pos.clone(), self.lambda_neg.clone())?
                    .with_bounds(self.lower.clone(), self.upper.clone())?;
            if let Some(size) = self.size {
                penalty = penalty.with_size_among(size, data.matrix.shape().1);
            }
            let problem = Problem::new(loss, penalty)?.with_start(self.x0.clone())?;
            match self.lipschitz {
                Some(lipschitz) => problem.with_lipschitz(lipschitz),
                None => Ok(problem),
            }
        };
        let intercept =
            if data.kind.has_intercept() { ", and the last for the intercept" } else { "" };
        build().map_err(|error| explain_length(error, &format!("one for each column{intercept}")))
    }
}
