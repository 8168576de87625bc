//! How the crate itself asks a loss for things.

use super::interface::{Coordinates, Evaluator, Loss, Request};
use crate::error::Result;

/// Asks an evaluator for a value or a gradient. Whatever it fails to write reads as NaN.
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

/// Partial derivatives for a loss that offers none: a whole gradient is computed after every move.
pub(crate) struct WholeGradients<'a> {
    oracle: Oracle<'a>,
    lipschitz: f64,
    x: Vec<f64>,
    gradient: Vec<f64>,
}

impl<'a> WholeGradients<'a> {
    pub fn new(loss: &'a dyn Loss, lipschitz: f64) -> Self {
        let zeros = vec![0.0; loss.dim()];
        Self { oracle: Oracle::new(loss), lipschitz, x: zeros.clone(), gradient: zeros }
    }

    fn update_gradient(&mut self) {
        if self.oracle.gradient(&self.x, &mut self.gradient).is_err() {
            // The run then ends as diverged.
            self.gradient.fill(f64::NAN);
        }
    }
}

impl Coordinates for WholeGradients<'_> {
    fn move_to(&mut self, x: &[f64]) {
        self.x.copy_from_slice(x);
        self.update_gradient();
    }

    fn slope(&mut self, j: usize) -> (f64, f64) {
        (self.gradient[j], self.lipschitz)
    }

    fn shift(&mut self, j: usize, change: f64) {
        self.x[j] += change;
        self.update_gradient();
    }
}
