//! A loss, one coordinate at a time.

use crate::loss::{Loss, Oracle};

/// One run's point, for a method that moves a coordinate at a time.
pub trait Coordinates {
    /// Sets the whole point.
    fn move_to(&mut self, x: &[f64]);

    /// ∂f/∂x_j at the point, and a Lipschitz constant L_j of it along coordinate j.
    fn slope(&mut self, j: usize) -> (f64, f64);

    /// Adds `change` to coordinate j of the point.
    fn shift(&mut self, j: usize, change: f64);
}

/// Serves any loss, at a gradient for every move.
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

    fn renew(&mut self) {
        if self.oracle.gradient(&self.x, &mut self.gradient).is_err() {
            // The run then ends as diverged.
            self.gradient.fill(f64::NAN);
        }
    }
}

impl Coordinates for WholeGradients<'_> {
    fn move_to(&mut self, x: &[f64]) {
        self.x.copy_from_slice(x);
        self.renew();
    }

    fn slope(&mut self, j: usize) -> (f64, f64) {
        (self.gradient[j], self.lipschitz)
    }

    fn shift(&mut self, j: usize, change: f64) {
        self.x[j] += change;
        self.renew();
    }
}
