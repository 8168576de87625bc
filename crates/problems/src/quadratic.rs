//! A convex quadratic.
//!
//! > f(x) = ½xᵀHx + cᵀx, and ∇f(x) = Hx + c.

use std::sync::OnceLock;

use eht_core::{
    BlasMatrix, Coordinates, Error, Evaluator, Loss, Operator, Request, Result, SymmetricMatrix,
    Values,
};
use eht_linalg::{add_scaled, dot, max_abs};

use crate::lipschitz::{is_positive_definite, least_eigenvalue, proved_top_eigenvalue};

/// f(x) = ½xᵀHx + cᵀx, with H symmetric and positive semidefinite.
///
/// L_f = ‖H‖ is computed when first needed, and proved to be an upper bound.
///
/// ```
/// use eht_core::Loss;
/// use eht_problems::Quadratic;
///
/// let loss = Quadratic::new(ndarray::array![[2.0, 1.0], [1.0, 2.0]])?.with_linear([-1.0, 0.0])?;
/// assert!((3.0..3.001).contains(&loss.lipschitz().unwrap()));
/// # Ok::<(), eht_core::Error>(())
/// ```
pub struct Quadratic {
    hessian: SymmetricMatrix,
    /// A copy of H, if its products are to be calls of gemv.
    on_blas: Option<BlasMatrix<'static>>,
    linear: Vec<f64>,
    lipschitz: OnceLock<f64>,
}

impl Quadratic {
    /// The loss ½xᵀHx, from an ndarray array or view.
    pub fn new(hessian: impl TryInto<SymmetricMatrix, Error = eht_linalg::Error>) -> Result<Self> {
        let hessian = hessian.try_into()?;
        check_convex(&hessian)?;
        let linear = vec![0.0; hessian.dim()];
        Ok(Self::from_convex(hessian, linear))
    }

    /// Sets the linear term c.
    pub fn with_linear(mut self, linear: impl Into<Values>) -> Result<Self> {
        self.linear = linear.into().into_finite("linear", self.dim())?;
        Ok(self)
    }

    pub(crate) fn from_convex(hessian: SymmetricMatrix, linear: Vec<f64>) -> Self {
        Self { hessian, on_blas: None, linear, lipschitz: OnceLock::new() }
    }

    pub(crate) fn with_blas(self, hessian: BlasMatrix<'static>) -> Self {
        Self { on_blas: Some(hessian), ..self }
    }

    fn multiply(&self, x: &[f64], out: &mut [f64]) {
        match &self.on_blas {
            Some(hessian) => hessian.apply(x, out),
            None => self.hessian.apply(x, out),
        }
    }

    pub(crate) fn gradient(&self, x: &[f64], out: &mut [f64]) {
        self.multiply(x, out);
        out.iter_mut().zip(&self.linear).for_each(|(out, c)| *out += c);
    }
}

fn check_convex(hessian: &SymmetricMatrix) -> Result<()> {
    let largest = max_abs(hessian.as_slice());
    let rounding = 1e-10 * largest * hessian.dim() as f64;
    if largest == 0.0 || is_positive_definite(hessian, 1.0, rounding) {
        return Ok(());
    }
    Err(Error::Parameter {
        name: "the least eigenvalue of the hessian",
        value: least_eigenvalue(hessian),
        expected: "at least 0, so that f is convex",
    })
}

impl Loss for Quadratic {
    fn dim(&self) -> usize {
        self.hessian.dim()
    }

    fn lipschitz(&self) -> Option<f64> {
        Some(*self.lipschitz.get_or_init(|| proved_top_eigenvalue(&self.hessian)))
    }

    fn is_quadratic(&self) -> bool {
        true
    }

    fn evaluator(&self) -> Box<dyn Evaluator + '_> {
        Box::new(QuadraticEvaluator { loss: self, product: vec![0.0; self.dim()] })
    }

    fn coordinates(&self) -> Option<Box<dyn Coordinates + '_>> {
        Some(Box::new(QuadraticCoordinates { loss: self, gradient: vec![0.0; self.dim()] }))
    }
}

struct QuadraticEvaluator<'a> {
    loss: &'a Quadratic,
    product: Vec<f64>,
}

impl Evaluator for QuadraticEvaluator<'_> {
    fn evaluate(&mut self, request: &mut Request<'_>) -> Result<()> {
        let x = request.x();
        if let Some(gradient) = request.gradient() {
            self.loss.gradient(x, gradient);
        }
        if let Some(value) = request.value() {
            self.loss.multiply(x, &mut self.product);
            *value = 0.5 * dot(x, &self.product) + dot(x, &self.loss.linear);
        }
        Ok(())
    }
}

/// Keeps the whole gradient, so that only a coordinate that moves costs a row of H.
struct QuadraticCoordinates<'a> {
    loss: &'a Quadratic,
    gradient: Vec<f64>,
}

impl Coordinates for QuadraticCoordinates<'_> {
    fn move_to(&mut self, x: &[f64]) {
        self.loss.gradient(x, &mut self.gradient);
    }

    fn slope(&mut self, j: usize) -> (f64, f64) {
        (self.gradient[j], self.loss.hessian.row(j)[j])
    }

    fn shift(&mut self, j: usize, change: f64) {
        eht_linalg::work::count(self.gradient.len());
        add_scaled(&mut self.gradient, change, self.loss.hessian.row(j));
    }
}
