//! Least squares.
//!
//! > f(x) = ½‖Ax − b‖², and ∇f(x) = Aᵀ(Ax − b) = (AᵀA)x − Aᵀb.
//!
//! The last form needs the Gram matrix AᵀA, and then never reads A again.

use std::sync::OnceLock;

use eht_core::{Coordinates, Evaluator, LinearModel, Loss, Request, Result, Values};
use eht_linalg::{Access, Matrix};

use crate::family::Gaussian;
use crate::gram::{USUAL_GRADIENTS, gram_if_cheaper};
use crate::linear::{LinearEvaluator, LinearLoss};
use crate::linear_coordinates::LinearCoordinates;
use crate::lipschitz::estimated_squared_norm;
use crate::quadratic::Quadratic;

/// f(x) = ½‖Ax − b‖².
///
/// Gradients come from A, or from its Gram matrix if a cost model finds that cheaper: see
/// [`with_expected_gradients`](Self::with_expected_gradients). The Gram matrix and L_f = ‖A‖² are
/// computed when first needed, and every run shares them. L_f is proved if there is a Gram matrix,
/// and is else an estimate with a margin of 1%.
///
/// The [crate's page](crate) has an example.
pub struct LeastSquares<'a> {
    direct: LinearLoss<'a>,
    expected_gradients: usize,
    /// ½xᵀAᵀAx − (Aᵀb)ᵀx, which has the same gradient.
    gram_form: OnceLock<Option<Quadratic>>,
    estimated_lipschitz: OnceLock<f64>,
}

impl<'a> LeastSquares<'a> {
    /// The loss for a matrix or operator `a`, and a response `b` with an entry for each row.
    pub fn new(a: impl Into<Matrix<'a>>, b: impl Into<Values>) -> Result<Self> {
        let matrix = a.into().into_operator(Access::InPlace)?;
        let targets = b.into().into_finite("b", matrix.shape().0)?;
        let weights = vec![1.0; targets.len()];
        let direct = LinearLoss { matrix, family: &Gaussian, targets, weights };
        Ok(Self::unprepared(direct, USUAL_GRADIENTS))
    }

    /// Tells the cost model how many gradients all runs together will need. The default is 300.
    ///
    /// With 0 no Gram matrix is formed, and with `usize::MAX` one is wherever it can be: for a
    /// dense A with no more columns than rows. It takes 1.5n² numbers, and n² more while L_f is
    /// proved.
    #[must_use]
    pub fn with_expected_gradients(self, gradients: usize) -> Self {
        Self::unprepared(self.direct, gradients)
    }

    fn unprepared(direct: LinearLoss<'a>, expected_gradients: usize) -> Self {
        let (gram_form, estimated_lipschitz) = Default::default();
        Self { direct, expected_gradients, gram_form, estimated_lipschitz }
    }

    fn gram_form(&self) -> Option<&Quadratic> {
        let LinearLoss { matrix: a, targets: b, .. } = &self.direct;
        let form = || {
            let gram = gram_if_cheaper(&**a, self.expected_gradients)?;
            let mut linear = vec![0.0; gram.dim()];
            a.adjoint(b, &mut linear);
            linear.iter_mut().for_each(|entry| *entry = -*entry);
            Some(Quadratic::from_convex(gram, linear))
        };
        self.gram_form.get_or_init(form).as_ref()
    }
}

impl Loss for LeastSquares<'_> {
    fn dim(&self) -> usize {
        self.direct.matrix.shape().1
    }

    fn lipschitz(&self) -> Option<f64> {
        let estimate = || estimated_squared_norm(&*self.direct.matrix);
        match self.gram_form() {
            Some(gram_form) => gram_form.lipschitz(),
            None => Some(*self.estimated_lipschitz.get_or_init(estimate)),
        }
    }

    fn is_quadratic(&self) -> bool {
        true
    }

    fn evaluator(&self) -> Box<dyn Evaluator + '_> {
        let direct = LinearEvaluator::new(&self.direct);
        match self.gram_form() {
            Some(gram_form) => Box::new(GramEvaluator { gram_form, direct }),
            None => Box::new(direct),
        }
    }

    fn linear_model(&self) -> Option<&dyn LinearModel> {
        self.gram_form().is_none().then_some(&self.direct)
    }

    fn coordinate_curvatures(&self) -> Option<Vec<f64>> {
        self.direct.coordinate_curvatures()
    }

    fn coordinates(&self) -> Option<Box<dyn Coordinates + '_>> {
        match self.gram_form() {
            Some(gram_form) => gram_form.coordinates(),
            None => LinearCoordinates::boxed(&self.direct),
        }
    }
}

struct GramEvaluator<'a> {
    gram_form: &'a Quadratic,
    direct: LinearEvaluator<'a>,
}

impl Evaluator for GramEvaluator<'_> {
    fn evaluate(&mut self, request: &mut Request<'_>) -> Result<()> {
        let x = request.x();
        // A value always comes from A: in the Gram form a close fit is lost to cancellation.
        if let Some(value) = request.value() {
            *value = self.direct.value(x);
        }
        if let Some(gradient) = request.gradient() {
            self.gram_form.gradient(x, gradient);
        }
        Ok(())
    }
}
