//! The mean loss of a family, with an intercept v beside the weights w.
//!
//! > f(w, v) = (1/m) Σ φ(aᵢᵀw + v, yᵢ)

use std::sync::{Arc, OnceLock};

use eht_core::{Coordinates, Error, Evaluator, LinearModel, Loss, Parameter, Result, Values};
use eht_linalg::{Access, Matrix, Standardised};

use crate::family::Family;
use crate::linear::{LinearEvaluator, LinearLoss};
use crate::linear_coordinates::LinearCoordinates;
use crate::lipschitz::estimated_squared_norm;

/// The mean over the rows of any [`Family`]'s loss.
///
/// x has a coordinate for each column of A, and then the intercept. If the family's curvature is
/// at most c, then L_f = c·‖[A 1]‖²/m. It is estimated when first needed, with a margin of 1%.
///
/// ```
/// use eht_core::{Parameter, Penalty, Problem};
/// use eht_problems::{MeanLoss, family::Binomial};
///
/// let a = ndarray::array![[2.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-2.0, -1.0]];
/// let logistic = MeanLoss::new(&Binomial, &a, [1.0, 1.0, 0.0, 0.0])?;
/// // A price of 0 leaves the intercept free.
/// let lambda = [0.1, 0.1, 0.0];
/// let penalty = Penalty::new(3, lambda, lambda)?.with_bounds(-2.0, 2.0)?;
/// assert_eq!(Problem::new(&logistic, penalty)?.solve()?.x()[..2], [2.0, 0.0]);
/// # Ok::<(), eht_core::Error>(())
/// ```
pub struct MeanLoss<'a> {
    linear: LinearLoss<'a>,
    lipschitz: OnceLock<f64>,
}

impl<'a> MeanLoss<'a> {
    /// The loss for a matrix or operator `a`, and a target for each of its rows. The family's
    /// parameters must be set.
    pub fn new(
        family: &'a dyn Family,
        a: impl Into<Matrix<'a>>,
        y: impl Into<Values>,
    ) -> Result<Self> {
        if let Some((Parameter { name, .. }, _)) =
            family.parameters().iter().find(|(_, value)| value.is_none())
        {
            let message = format!("the loss {} needs a value for {name}", family.name());
            return Err(Error::Custom(message.into()));
        }
        let stored = a.into().into_operator(Access::InPlace)?;
        let (rows, matrix) =
            (stored.shape().0, Arc::new(Standardised::new(stored).with_intercept()));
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
        Some(&self.linear)
    }

    fn coordinate_curvatures(&self) -> Option<Vec<f64>> {
        self.linear.coordinate_curvatures()
    }

    fn coordinates(&self) -> Option<Box<dyn Coordinates + '_>> {
        LinearCoordinates::boxed(&self.linear)
    }
}
