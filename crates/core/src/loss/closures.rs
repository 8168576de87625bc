//! A loss from two closures.

use super::interface::{Evaluator, Loss, Request};
use crate::error::Result;

/// A [`Loss`] made of two closures: one returns f(x), the other writes ∇f(x).
///
/// The [crate's page](crate) has an example.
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
        Box::new(self)
    }
}

impl<V: Fn(&[f64]) -> f64, G: Fn(&[f64], &mut [f64])> Evaluator for &FnLoss<V, G> {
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
