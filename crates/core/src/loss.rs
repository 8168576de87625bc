//! The smooth part of the objective.

use crate::coordinates::Coordinates;
use crate::error::Result;
use crate::linalg::Operator;

/// A convex function f with a Lipschitz gradient.
///
/// A loss holds only what runs can share, such as its data or a Gram matrix. What one run
/// changes lives in its [`Evaluator`]. For two closures, see [`FnLoss`].
pub trait Loss: Sync {
    /// The number of coordinates of x.
    fn dim(&self) -> usize;

    /// A Lipschitz constant L_f of the gradient, if one is known. It is asked for in every run
    /// that needs it, so keep one that is costly to compute.
    fn lipschitz(&self) -> Option<f64> {
        None
    }

    /// Whether the gradient is affine in x. Gradients at extrapolated points and changes of f
    /// then follow from gradients already known.
    fn is_quadratic(&self) -> bool {
        false
    }

    /// The buffers and state of one run.
    fn evaluator(&self) -> Box<dyn Evaluator + '_>;

    /// f as a function of Ax, if it is that and nothing more. The built-in methods then leave
    /// unread the columns of A that provably stay at 0.
    fn linear_model(&self) -> Option<&dyn LinearModel> {
        None
    }

    /// One run's partial derivatives, if one costs less than a gradient.
    fn coordinates(&self) -> Option<Box<dyn Coordinates + '_>> {
        None
    }
}

/// A loss of the form f(x) = Σ φᵢ((Ax)ᵢ), whose gradient is Aᵀr for the slopes rᵢ = φᵢ′((Ax)ᵢ).
pub trait LinearModel: Sync {
    /// A, with a column for each coordinate of x.
    fn matrix(&self) -> &dyn Operator;

    /// Replaces a part of Ax, which starts at `first_row`, by its slopes.
    fn slopes(&self, first_row: usize, scores: &mut [f64]);
}

/// Computes a [`Loss`] for one run.
pub trait Evaluator {
    /// Fills in whatever the request asks for.
    fn evaluate(&mut self, request: &mut Request<'_>) -> Result<()>;
}

/// A point, and whether f, its gradient or both are wanted there.
#[derive(Debug)]
pub struct Request<'a> {
    x: &'a [f64],
    value: Option<&'a mut f64>,
    gradient: Option<&'a mut [f64]>,
}

impl<'a> Request<'a> {
    pub(crate) fn for_value(x: &'a [f64], value: &'a mut f64) -> Self {
        Self { x, value: Some(value), gradient: None }
    }

    pub(crate) fn for_gradient(x: &'a [f64], gradient: &'a mut [f64]) -> Self {
        Self { x, value: None, gradient: Some(gradient) }
    }

    /// The point. It has the loss's dimension, and may lie outside the box.
    pub fn x(&self) -> &'a [f64] {
        self.x
    }

    /// Where to write f(x), if it is wanted.
    pub fn value(&mut self) -> Option<&mut f64> {
        self.value.as_deref_mut()
    }

    /// Where to write ∇f(x), if it is wanted. Every entry must be overwritten.
    pub fn gradient(&mut self) -> Option<&mut [f64]> {
        self.gradient.as_deref_mut()
    }
}

/// A [`Loss`] made of two closures: one returns f(x), the other writes ∇f(x).
pub struct FnLoss<V, G> {
    dim: usize,
    value: V,
    gradient: G,
    lipschitz: Option<f64>,
}

impl<V, G> FnLoss<V, G>
where
    V: Fn(&[f64]) -> f64 + Sync,
    G: Fn(&[f64], &mut [f64]) + Sync,
{
    /// A loss on `dim` coordinates.
    pub fn new(dim: usize, value: V, gradient: G) -> Self {
        Self { dim, value, gradient, lipschitz: None }
    }

    /// Gives L_f, which the paper's methods need.
    #[must_use]
    pub fn with_lipschitz(self, lipschitz: f64) -> Self {
        Self { lipschitz: Some(lipschitz), ..self }
    }
}

impl<V, G> Loss for FnLoss<V, G>
where
    V: Fn(&[f64]) -> f64 + Sync,
    G: Fn(&[f64], &mut [f64]) + Sync,
{
    fn dim(&self) -> usize {
        self.dim
    }

    fn lipschitz(&self) -> Option<f64> {
        self.lipschitz
    }

    fn evaluator(&self) -> Box<dyn Evaluator + '_> {
        Box::new(Closures { value: &self.value, gradient: &self.gradient })
    }
}

struct Closures<V, G> {
    value: V,
    gradient: G,
}

impl<V: Fn(&[f64]) -> f64, G: Fn(&[f64], &mut [f64])> Evaluator for Closures<V, G> {
    fn evaluate(&mut self, request: &mut Request<'_>) -> Result<()> {
        let x = request.x();
        if let Some(value) = request.value() {
            *value = (self.value)(x);
        }
        if let Some(gradient) = request.gradient() {
            (self.gradient)(x, gradient);
        }
        Ok(())
    }
}

/// An evaluator behind calls for one thing at a time. What it forgets to write reads as NaN.
pub(crate) struct Oracle<'a>(Box<dyn Evaluator + 'a>);

impl<'a> Oracle<'a> {
    pub fn new(loss: &'a dyn Loss) -> Self {
        Self(loss.evaluator())
    }

    pub fn value(&mut self, x: &[f64]) -> Result<f64> {
        let mut value = f64::NAN;
        self.0.evaluate(&mut Request::for_value(x, &mut value))?;
        Ok(value)
    }

    pub fn gradient(&mut self, x: &[f64], out: &mut [f64]) -> Result<()> {
        out.fill(f64::NAN);
        self.0.evaluate(&mut Request::for_gradient(x, out))
    }

    pub fn new_gradient(&mut self, x: &[f64]) -> Result<Vec<f64>> {
        let mut gradient = vec![0.0; x.len()];
        self.gradient(x, &mut gradient)?;
        Ok(gradient)
    }
}
