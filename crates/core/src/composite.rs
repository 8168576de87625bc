//! A problem as the methods read it.

use crate::checks::{Range, check_length};
use crate::error::{Error, Result};
use crate::loss::{Loss, Oracle};
use crate::penalty::Penalty;

/// What a [`Problem`](crate::Problem) states: F = f + penalty, a box and a start.
#[derive(Clone)]
pub struct Composite<'a> {
    pub(crate) loss: &'a dyn Loss,
    pub(crate) penalty: Penalty,
    pub(crate) start: Vec<f64>,
    pub(crate) lipschitz: Option<f64>,
}

impl<'a> Composite<'a> {
    /// The number of coordinates.
    pub fn dim(&self) -> usize {
        self.start.len()
    }

    /// The smooth part f.
    pub fn loss(&self) -> &'a dyn Loss {
        self.loss
    }

    /// The penalty and the box.
    pub fn penalty(&self) -> &Penalty {
        &self.penalty
    }

    /// The start x⁰.
    pub fn start(&self) -> &[f64] {
        &self.start
    }

    /// L_f: the one given, or else the loss's own.
    pub fn lipschitz(&self) -> Result<f64> {
        let lipschitz = self.lipschitz.or_else(|| self.loss.lipschitz());
        Range::NON_NEGATIVE.check("the Lipschitz constant", lipschitz.ok_or(Error::NoLipschitz)?)
    }

    /// F(x), at any point of the box.
    pub fn objective(&self, x: &[f64]) -> Result<f64> {
        self.check_point(x)?;
        Ok(Oracle::new(self.loss).value(x)? + self.penalty.value(x))
    }

    /// f alone, at any point.
    pub fn loss_at(&self, x: &[f64]) -> Result<f64> {
        check_length("x", x.len(), self.dim())?;
        Oracle::new(self.loss).value(x)
    }

    /// Writes ∇f at any point.
    pub fn gradient_at(&self, x: &[f64], out: &mut [f64]) -> Result<()> {
        check_length("x", x.len(), self.dim())?;
        check_length("the gradient", out.len(), self.dim())?;
        Oracle::new(self.loss).gradient(x, out)
    }

    /// ∇f(x), at any point of the box.
    pub fn gradient(&self, x: &[f64]) -> Result<Vec<f64>> {
        self.check_point(x)?;
        let gradient = Oracle::new(self.loss).new_gradient(x)?;
        Range::FINITE.check_each("the gradient", &gradient)?;
        Ok(gradient)
    }

    /// The certificate at any point of the box: see
    /// [`Answer::residual`](crate::Answer::residual).
    pub fn residual(&self, x: &[f64]) -> Result<f64> {
        Ok(self.penalty.residual(x, &self.gradient(x)?))
    }

    fn check_point(&self, x: &[f64]) -> Result<()> {
        check_length("x", x.len(), self.dim())?;
        Range::FINITE.check_each("x", x)?;
        self.penalty.check_inside("x", x)
    }
}
