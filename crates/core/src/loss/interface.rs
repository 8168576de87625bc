//! What a loss f must provide, and what it may provide for speed.

use eht_linalg::Operator;

use crate::error::Result;

/// Stands in for L_f = 0, where every positive number is a Lipschitz constant and a step of
/// 1/L_f must be finite.
const AFFINE_LIPSCHITZ: f64 = 1e-100;

/// A convex function f with a Lipschitz gradient.
///
/// A loss holds only what runs can share, such as its data or a Gram matrix. What one run
/// changes lives in its [`Evaluator`]. For two closures, see [`FnLoss`](crate::FnLoss).
///
/// ```
/// use eht_core::{Evaluator, Loss, Penalty, Problem, Request, Result};
///
/// /// f(x) = Σ ln cosh(xⱼ − cⱼ).
/// struct LogCosh { c: Vec<f64> }
///
/// impl Loss for LogCosh {
///     fn dim(&self) -> usize { self.c.len() }
///     fn lipschitz(&self) -> Option<f64> { Some(1.0) }
///     // It needs no buffers, so the loss itself can serve.
///     fn evaluator(&self) -> Box<dyn Evaluator + '_> { Box::new(self) }
/// }
///
/// impl Evaluator for &LogCosh {
///     fn evaluate(&mut self, request: &mut Request<'_>) -> Result<()> {
///         let gaps = request.x().iter().zip(&self.c).map(|(x, c)| x - c);
///         if let Some(value) = request.value() {
///             *value = gaps.clone().map(|gap| gap.cosh().ln()).sum();
///         }
///         if let Some(gradient) = request.gradient() {
///             gradient.iter_mut().zip(gaps).for_each(|(g, gap)| *g = gap.tanh());
///         }
///         Ok(())
///     }
/// }
///
/// let loss = LogCosh { c: vec![2.0, 0.1] };
/// let solution = Problem::new(&loss, Penalty::new(2, 0.1, 0.1)?)?.solve()?;
/// assert_eq!(solution.nonzeros(), 1);
/// # Ok::<(), eht_core::Error>(())
/// ```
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

    /// f as a function of Ax, if it is that and perhaps a ridge. Screening then leaves unread the
    /// columns of A that provably stay at 0.
    fn linear_model(&self) -> Option<&dyn LinearModel> {
        None
    }

    /// One run's partial derivatives, if one costs less than a gradient.
    fn coordinates(&self) -> Option<Box<dyn Coordinates + '_>> {
        None
    }

    /// The L_j of [`Coordinates::slope`] for every coordinate, if they are cheap.
    fn coordinate_curvatures(&self) -> Option<Vec<f64>> {
        let mut coordinates = self.coordinates()?;
        coordinates.move_to(&vec![0.0; self.dim()]);
        Some((0..self.dim()).map(|j| coordinates.slope(j).1).collect())
    }
}

/// A pointer to a loss is that loss.
macro_rules! forward_loss {
    ($($pointer:ty),*) => {$(
        impl<L: Loss + ?Sized> Loss for $pointer {
            fn dim(&self) -> usize { (**self).dim() }
            fn lipschitz(&self) -> Option<f64> { (**self).lipschitz() }
            fn is_quadratic(&self) -> bool { (**self).is_quadratic() }
            fn evaluator(&self) -> Box<dyn Evaluator + '_> { (**self).evaluator() }
            fn linear_model(&self) -> Option<&dyn LinearModel> { (**self).linear_model() }
            fn coordinates(&self) -> Option<Box<dyn Coordinates + '_>> { (**self).coordinates() }
            fn coordinate_curvatures(&self) -> Option<Vec<f64>> { (**self).coordinate_curvatures() }
        }
    )*};
}

forward_loss!(Box<L>, &L);

/// A loss of the form f(x) = Σ φᵢ((Ax)ᵢ), whose gradient is Aᵀr for the slopes rᵢ = φᵢ′((Ax)ᵢ). It may
/// also have a ridge ½Σ ρⱼxⱼ².
pub trait LinearModel: Sync {
    /// A, with a column for each coordinate of x.
    fn matrix(&self) -> &dyn Operator;

    /// Replaces a part of Ax, which starts at `first_row`, by its slopes.
    fn slopes(&self, first_row: usize, scores: &mut [f64]);

    /// Each ρⱼ, or nothing if there is no ridge.
    fn ridge(&self) -> Vec<f64> {
        Vec::new()
    }

    /// Whether the slopes need all of Ax at once.
    fn ties_rows(&self) -> bool {
        false
    }
}

/// One run's point, for a method that moves a coordinate at a time.
pub trait Coordinates {
    /// Sets the whole point.
    fn move_to(&mut self, x: &[f64]);

    /// ∂f/∂x_j at the point, and a Lipschitz constant L_j of it along coordinate j.
    fn slope(&mut self, j: usize) -> (f64, f64);

    /// Adds `change` to coordinate j of the point.
    fn shift(&mut self, j: usize, change: f64);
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
    pub(super) fn for_value(x: &'a [f64], value: &'a mut f64) -> Self {
        Self { x, value: Some(value), gradient: None }
    }

    pub(super) fn for_gradient(x: &'a [f64], gradient: &'a mut [f64]) -> Self {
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

/// The constant itself, or a tiny one in place of 0.
pub(crate) fn positive_lipschitz(lipschitz: f64) -> f64 {
    if lipschitz > 0.0 { lipschitz } else { AFFINE_LIPSCHITZ }
}
