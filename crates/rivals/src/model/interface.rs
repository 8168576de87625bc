//! What a rival may ask of a smooth loss f. The *correlations* are −∇f, and H is the Hessian.

use eht_linalg::QuadraticModel;

use crate::constraints::Constraints;
use crate::squares::Squares;

/// The loss of one run, with its constraints. Lists of coordinates are in rising order.
pub trait Model {
    /// The box and the limit on size.
    fn constraints(&self) -> Constraints<'_>;

    /// The products of least squares, which some methods use to go faster.
    fn squares(&self) -> Option<&Squares<'_>> {
        None
    }

    /// f(x).
    fn loss(&self, x: &[f64]) -> f64;

    /// Writes the correlations at x, and returns f(x).
    fn loss_and_correlations(&self, x: &[f64], out: &mut [f64]) -> f64;

    /// Whether no point can have a loss that is lower by more than rounding.
    fn is_exact(&self, _loss: f64) -> bool {
        false
    }

    /// The best point that has only these columns and any intercept. `near` is a guess at it.
    fn refit(&self, columns: &[usize], near: &[f64]) -> Vec<f64>;

    /// The second-order model about x, on coordinates among which are all of its nonzeros.
    fn quadratic_model(&self, x: &[f64], coordinates: &[usize]) -> QuadraticModel;

    /// Some whole rows of H at x.
    fn hessian_rows(&self, x: &[f64], coordinates: &[usize]) -> Vec<Vec<f64>>;

    /// The diagonal of H at x.
    fn diagonal(&self, x: &[f64]) -> Vec<f64>;

    /// About the mean of that diagonal over the columns, at little cost.
    fn mean_curvature(&self, x: &[f64]) -> f64;

    /// dᵀHd, at x.
    fn curvature_along(&self, x: &[f64], d: &[f64]) -> f64;

    /// The gradients so far, and the products that cost as much.
    fn gradients(&self) -> usize;
}
