//! The mean logistic loss, with an intercept.

mod intercept;
mod vector;

use std::sync::OnceLock;

use eht_core::{
    Coordinates, Error, Evaluator, IntoOperator, LinearModel, Loss, Operator, Result, Values,
};

use crate::linear::{LinearRun, LinearWalk, Scored};
use crate::lipschitz::estimated_squared_norm;
use intercept::WithIntercept;

/// f(w, v) = (1/m) Σ log(1 + exp(−yᵢ(aᵢᵀw + v))), finite at any finite margin.
///
/// x is (w, v): one coordinate for each column of A, and then the intercept. To leave the
/// intercept free, give it λ = 0.
///
/// L_f = ‖[A 1]‖²/(4m) is estimated when first needed, with a margin of 1%.
///
/// ```
/// use eht_core::{Penalty, Problem};
/// use eht_problems::Logistic;
/// use ndarray::array;
///
/// let a = array![[2.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-2.0, -1.0]];
/// let loss = Logistic::new(&a, [1.0, 1.0, 0.0, 0.0])?;
/// let lambda = [0.1, 0.1, 0.0];
/// let penalty = Penalty::new(3, lambda, lambda)?.with_bounds(-2.0, 2.0)?;
/// assert_eq!(Problem::new(&loss, penalty)?.solve()?.x()[..2], [2.0, 0.0]);
/// # Ok::<(), eht_core::Error>(())
/// ```
pub struct Logistic<'a> {
    model: Model<'a>,
    lipschitz: OnceLock<f64>,
}

impl<'a> Logistic<'a> {
    /// The loss for a matrix or operator `a`, and a label for each row: either −1 and 1, or 0 and 1.
    pub fn new(a: impl IntoOperator<'a>, y: impl Into<Values>) -> Result<Self> {
        let a = a.into_operator()?;
        let mut labels = y.into().into_finite("y", a.shape().0)?;
        let negative = if labels.contains(&-1.0) { -1.0 } else { 0.0 };
        for (index, label) in labels.iter_mut().enumerate() {
            if *label == negative {
                *label = -1.0;
            } else if *label != 1.0 {
                let expected = "one of two labels: -1 and 1, or 0 and 1";
                return Err(Error::Entry { name: "y", index, value: *label, expected });
            }
        }
        Ok(Self { model: Model { design: WithIntercept(a), labels }, lipschitz: OnceLock::new() })
    }
}

impl Loss for Logistic<'_> {
    fn dim(&self) -> usize {
        self.model.design.shape().1
    }

    fn lipschitz(&self) -> Option<f64> {
        let Model { design, labels } = &self.model;
        let estimate = || estimated_squared_norm(design) / (4.0 * labels.len() as f64);
        Some(*self.lipschitz.get_or_init(estimate))
    }

    fn evaluator(&self) -> Box<dyn Evaluator + '_> {
        Box::new(LinearRun::new(&self.model))
    }

    fn linear_model(&self) -> Option<&dyn LinearModel> {
        Some(&self.model)
    }

    fn coordinates(&self) -> Option<Box<dyn Coordinates + '_>> {
        Some(Box::new(LinearWalk::new(&self.model)))
    }
}

struct Model<'a> {
    design: WithIntercept<'a>,
    /// −1 or 1.
    labels: Vec<f64>,
}

impl LinearModel for Model<'_> {
    fn matrix(&self) -> &dyn Operator {
        &self.design
    }

    fn slopes(&self, first_row: usize, scores: &mut [f64]) {
        let labels = &self.labels[first_row..][..scores.len()];
        vector::slopes(scores, labels, 1.0 / self.labels.len() as f64);
    }
}

impl Scored for Model<'_> {
    fn value(&self, scores: &[f64]) -> f64 {
        vector::total_loss(scores, &self.labels) / self.labels.len() as f64
    }

    fn curvature(&self) -> f64 {
        0.25 / self.labels.len() as f64
    }
}
