//! The mean loss of a family, with an intercept v beside the weights w.
//!
//! > f(w, v) = (1/m) Σ φ(aᵢᵀw + v, yᵢ)

use std::sync::OnceLock;

use eht_core::internal::LinearForm;
use eht_core::{Coordinates, Error, Evaluator, IntoOperator, LinearModel, Loss, Result, Values};

use crate::family::{Family, Parameter};
use crate::intercept::WithIntercept;
use crate::linear::{LinearEvaluator, LinearLoss};
use crate::linear_coordinates::LinearCoordinates;
use crate::lipschitz::estimated_squared_norm;

/// The mean over the rows of any [`Family`]'s loss, as [`Logistic`](crate::Logistic) is of one.
///
/// x has a coordinate for each column of A, and then the intercept. If the family's curvature is
/// at most c, then L_f = c·‖[A 1]‖²/m. It is estimated when first needed, with a margin of 1%.
pub struct MeanLoss<'a> {
    linear: LinearLoss<'a>,
    lipschitz: OnceLock<f64>,
}

impl<'a> MeanLoss<'a> {
    /// The loss for a matrix or operator `a`, and a target for each of its rows. The family's
    /// parameters must be set.
    pub fn new(
        family: &'a dyn Family,
        a: impl IntoOperator<'a>,
        y: impl Into<Values>,
    ) -> Result<Self> {
        if let Some(Parameter { name, .. }) =
            family.parameters().iter().find(|it| it.value.is_none())
        {
            let message = format!("the loss {} needs a value for {name}", family.name());
            return Err(Error::Custom(message.into()));
        }
        let matrix = Box::new(WithIntercept(a.into_operator()?));
        let rows = matrix.0.shape().0;
        let mut targets = y.into().into_finite("y", rows)?;
        family.prepare_targets(&mut targets)?;
        let weights = vec![1.0 / rows as f64; rows];
        let linear = LinearLoss { matrix, family, targets, weights };
        Ok(Self { linear, lipschitz: OnceLock::new() })
    }
}

impl Loss for MeanLoss<'_> {
    fn dim(&self) -> usize {
        self.linear.matrix.shape().1
    }

    fn lipschitz(&self) -> Option<f64> {
        let curvature = self.linear.curvature_bound()?;
        let estimate = || curvature * estimated_squared_norm(&*self.linear.matrix);
        Some(*self.lipschitz.get_or_init(estimate))
    }

    fn evaluator(&self) -> Box<dyn Evaluator + '_> {
        Box::new(LinearEvaluator::new(&self.linear))
    }

    fn linear_model(&self) -> Option<&dyn LinearModel> {
        self.linear.family.is_sum_over_rows().then_some(&self.linear)
    }

    fn linear_form(&self) -> Option<LinearForm<'_>> {
        let ties_rows = !self.linear.family.is_sum_over_rows();
        Some(LinearForm { model: &self.linear, ridge: Vec::new(), ties_rows })
    }

    fn coordinate_curvatures(&self) -> Option<Vec<f64>> {
        self.linear.coordinate_curvatures()
    }

    fn coordinates(&self) -> Option<Box<dyn Coordinates + '_>> {
        LinearCoordinates::boxed(&self.linear)
    }
}
