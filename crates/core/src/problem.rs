//! A loss, a penalty and a start, checked against each other.

use crate::checks::{Range, check_length};
use crate::error::{Error, Result};
use crate::loss::{Loss, Oracle};
use crate::penalty::Penalty;
use crate::values::Values;

/// Minimise F(x) = f(x) + penalty(x) over the penalty's box, from a start.
#[derive(Clone)]
pub struct Problem<'a> {
    loss: &'a dyn Loss,
    penalty: Penalty,
    start: Vec<f64>,
    lipschitz: Option<f64>,
}

impl<'a> Problem<'a> {
    /// A problem that starts at 0.
    pub fn new(loss: &'a dyn Loss, penalty: Penalty) -> Result<Self> {
        check_length("the penalty", penalty.dim(), loss.dim())?;
        Ok(Self { loss, penalty, start: vec![0.0; loss.dim()], lipschitz: None })
    }

    /// Sets x⁰, which must lie in the box.
    pub fn with_start(mut self, start: impl Into<Values>) -> Result<Self> {
        self.start = start.into().into_finite("x0", self.dim())?;
        self.penalty.check_inside("x0", &self.start)?;
        Ok(self)
    }

    /// Sets L_f. It is used unchanged, and the loss is not asked for its own.
    pub fn with_lipschitz(mut self, lipschitz: f64) -> Result<Self> {
        self.lipschitz = Some(Range::NON_NEGATIVE.check("lipschitz", lipschitz)?);
        Ok(self)
    }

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

    /// ∇f(x), at any point of the box.
    pub fn gradient(&self, x: &[f64]) -> Result<Vec<f64>> {
        self.check_point(x)?;
        let gradient = Oracle::new(self.loss).new_gradient(x)?;
        Range::FINITE.check_each("the gradient", &gradient)?;
        Ok(gradient)
    }

    /// The certificate at any point of the box: see
    /// [`Solution::residual`](crate::Solution::residual).
    pub fn residual(&self, x: &[f64]) -> Result<f64> {
        Ok(self.penalty.residual(x, &self.gradient(x)?))
    }

    fn check_point(&self, x: &[f64]) -> Result<()> {
        check_length("x", x.len(), self.dim())?;
        Range::FINITE.check_each("x", x)?;
        self.penalty.check_inside("x", x)
    }
}
