//! A loss with a ridge term.
//!
//! > f(x) + ½Σ ρⱼxⱼ², which adds ρⱼxⱼ to entry j of the gradient and max ρⱼ to L_f.

use eht_core::{
    Coordinates, Error, Evaluator, LinearModel, Loss, Operator, Request, Result, Values,
};

/// f(x) + ½Σ ρ_j x_j². To spare an intercept, give it ρ = 0.
///
/// ```
/// use eht_core::{Penalty, Problem};
/// use eht_problems::{LeastSquares, Ridge};
///
/// let loss = Ridge::new(LeastSquares::new(ndarray::array![[1.0]], [4.0])?, 1.0)?;
/// let solution = Problem::new(&loss, Penalty::new(1, 0.5, 0.5)?)?.solve()?;
/// assert!((solution.x()[0] - 2.0).abs() < 1e-6);
/// # Ok::<(), eht_core::Error>(())
/// ```
pub struct Ridge<'a> {
    loss: Box<dyn Loss + 'a>,
    weights: Vec<f64>,
}

impl<'a> Ridge<'a> {
    /// Adds the term to a loss, with one weight ρ for all coordinates or one for each.
    pub fn new(loss: impl Loss + 'a, weights: impl Into<Values>) -> Result<Self> {
        let weights = weights.into().into_finite("ridge", loss.dim())?;
        match weights.iter().find(|&&weight| weight < 0.0) {
            Some(&value) => Err(Error::Parameter { name: "ridge", value, expected: "at least 0" }),
            None => Ok(Self { loss: Box::new(loss), weights }),
        }
    }

    fn inner_model(&self) -> &dyn LinearModel {
        self.loss.linear_model().expect("a ridge is a linear model only if its loss is one")
    }
}

impl Loss for Ridge<'_> {
    fn dim(&self) -> usize {
        self.weights.len()
    }

    fn lipschitz(&self) -> Option<f64> {
        Some(self.loss.lipschitz()? + self.weights.iter().copied().fold(0.0, f64::max))
    }

    fn is_quadratic(&self) -> bool {
        self.loss.is_quadratic()
    }

    fn evaluator(&self) -> Box<dyn Evaluator + '_> {
        Box::new(RidgeEvaluator { inner: self.loss.evaluator(), weights: &self.weights })
    }

    fn linear_model(&self) -> Option<&dyn LinearModel> {
        self.loss.linear_model().and(Some(self))
    }

    fn coordinate_curvatures(&self) -> Option<Vec<f64>> {
        let inner = self.loss.coordinate_curvatures()?;
        Some(
            inner.iter().zip(&self.weights).map(|(curvature, weight)| curvature + weight).collect(),
        )
    }

    fn coordinates(&self) -> Option<Box<dyn Coordinates + '_>> {
        let (inner, x) = (self.loss.coordinates()?, vec![0.0; self.dim()]);
        Some(Box::new(RidgeCoordinates { inner, weights: &self.weights, x }))
    }
}

impl LinearModel for Ridge<'_> {
    fn matrix(&self) -> &dyn Operator {
        self.inner_model().matrix()
    }

    fn slopes(&self, first_row: usize, scores: &mut [f64]) {
        self.inner_model().slopes(first_row, scores);
    }

    fn ridge(&self) -> Vec<f64> {
        let mut sums = self.weights.clone();
        sums.iter_mut().zip(self.inner_model().ridge()).for_each(|(sum, weight)| *sum += weight);
        sums
    }

    fn ties_rows(&self) -> bool {
        self.inner_model().ties_rows()
    }
}

struct RidgeEvaluator<'a> {
    inner: Box<dyn Evaluator + 'a>,
    weights: &'a [f64],
}

impl Evaluator for RidgeEvaluator<'_> {
    fn evaluate(&mut self, request: &mut Request<'_>) -> Result<()> {
        self.inner.evaluate(request)?;
        let terms = request.x().iter().zip(self.weights);
        if let Some(value) = request.value() {
            *value += 0.5 * terms.clone().map(|(x, weight)| weight * x * x).sum::<f64>();
        }
        if let Some(gradient) = request.gradient() {
            gradient.iter_mut().zip(terms).for_each(|(g, (x, weight))| *g += weight * x);
        }
        Ok(())
    }
}

struct RidgeCoordinates<'a> {
    inner: Box<dyn Coordinates + 'a>,
    weights: &'a [f64],
    x: Vec<f64>,
}

impl Coordinates for RidgeCoordinates<'_> {
    fn move_to(&mut self, x: &[f64]) {
        self.inner.move_to(x);
        self.x.copy_from_slice(x);
    }

    fn slope(&mut self, j: usize) -> (f64, f64) {
        let (slope, lipschitz) = self.inner.slope(j);
        (slope + self.weights[j] * self.x[j], lipschitz + self.weights[j])
    }

    fn shift(&mut self, j: usize, change: f64) {
        self.inner.shift(j, change);
        self.x[j] += change;
    }
}
