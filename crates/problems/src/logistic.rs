//! The mean logistic loss, under a name of its own. Its formulas are in `family/binomial.rs`.

use eht_core::{Coordinates, Evaluator, IntoOperator, LinearModel, Loss, Result, Values};

use crate::family::Binomial;
use crate::mean_loss::MeanLoss;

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
pub struct Logistic<'a>(MeanLoss<'a>);

impl<'a> Logistic<'a> {
    /// The loss for a matrix or operator `a`, and a label for each row: either −1 and 1, or 0 and
    /// 1.
    pub fn new(a: impl IntoOperator<'a>, y: impl Into<Values>) -> Result<Self> {
        MeanLoss::new(&Binomial, a, y).map(Self)
    }
}

impl Loss for Logistic<'_> {
    fn dim(&self) -> usize {
        self.0.dim()
    }

    fn lipschitz(&self) -> Option<f64> {
        self.0.lipschitz()
    }

    fn evaluator(&self) -> Box<dyn Evaluator + '_> {
        self.0.evaluator()
    }

    fn linear_model(&self) -> Option<&dyn LinearModel> {
        self.0.linear_model()
    }

    fn coordinate_curvatures(&self) -> Option<Vec<f64>> {
        self.0.coordinate_curvatures()
    }

    fn coordinates(&self) -> Option<Box<dyn Coordinates + '_>> {
        self.0.coordinates()
    }
}
