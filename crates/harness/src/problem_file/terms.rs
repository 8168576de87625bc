//! The keys of a problem file that are not its data: the prices, the size, the box and the start.

use eht_core::{Error as CoreError, Loss, Penalty, Problem, Values};
use eht_io::{Error, Result};
use eht_problems::LossData;

use super::fields::Fields;
use super::instance::explain_length;

/// Each is `None` unless it is stated.
#[derive(Clone, Default)]
pub(crate) struct StatedTerms {
    pub lambda_pos: Option<Values>,
    pub lambda_neg: Option<Values>,
    pub size: Option<usize>,
    pub lower: Option<Values>,
    pub upper: Option<Values>,
    pub x0: Option<Values>,
    pub lipschitz: Option<f64>,
    /// The ridge itself is part of the data.
    pub has_ridge: bool,
}

impl StatedTerms {
    /// Takes them out of `fields`, and puts any ridge into the data.
    pub fn take(fields: &mut Fields<'_>, data: &mut LossData<'_>) -> Result<Self> {
        let (dim, columns) = (data.ridge.len(), data.matrix.shape().1);
        // One number stands for that of each column, and spares an intercept.
        let mut by_coordinate = |key: &str| -> Result<Option<Values>> {
            let is_one_number = fields.shape(key).is_none_or(|shape| matches!(shape, [] | [1, 1]));
            if !is_one_number || fields.prices_intercept || dim == columns {
                return fields.values(key);
            }
            let each =
                |number: f64| [vec![number; columns], vec![0.0; dim - columns]].concat().into();
            Ok(fields.number(key)?.map(each))
        };
        let ridge = by_coordinate("ridge")?;
        let has_ridge = ridge.is_some();
        if let Some(ridge) = ridge {
            data.ridge = ridge.into_finite("ridge", dim).map_err(Error::input)?;
        }
        Ok(Self {
            lambda_pos: by_coordinate("lambda_pos")?,
            lambda_neg: by_coordinate("lambda_neg")?,
            size: fields.count("size")?,
            lower: fields.values("lower")?,
            upper: fields.values("upper")?,
            x0: fields.values("x0")?,
            lipschitz: fields.number("lipschitz")?,
            has_ridge,
        })
    }

    /// Whether it states a price or a size.
    pub fn has_penalty(&self) -> bool {
        self.lambda_pos.is_some() || self.lambda_neg.is_some() || self.size.is_some()
    }

    /// Without a size, both prices must be stated.
    pub fn check_penalty(&self) -> Result<()> {
        let prices = [("lambda_pos", &self.lambda_pos), ("lambda_neg", &self.lambda_neg)];
        match prices.into_iter().find(|(_, price)| price.is_none() && self.size.is_none()) {
            Some((key, _)) => Err(Error::Input(format!("the key {key:?} is missing"))),
            None => Ok(()),
        }
    }

    /// The problem on the loss of this data. What is not stated is 0, or no bound.
    pub fn problem<'l>(&self, data: &LossData<'_>, loss: &'l dyn Loss) -> Result<Problem<'l>> {
        let or = |stated: &Option<Values>, usual: f64| stated.clone().unwrap_or(usual.into());
        let build = || -> std::result::Result<_, CoreError> {
            let mut penalty =
                Penalty::new(loss.dim(), or(&self.lambda_pos, 0.0), or(&self.lambda_neg, 0.0))?
                    .with_bounds(
                        or(&self.lower, f64::NEG_INFINITY),
                        or(&self.upper, f64::INFINITY),
                    )?;
            if let Some(size) = self.size {
                penalty = penalty.with_size_among(size, data.matrix.shape().1);
            }
            let problem = Problem::new(loss, penalty)?.with_start(or(&self.x0, 0.0))?;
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
