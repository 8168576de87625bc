//! A loss in other units.
//!
//! > g(u) = f(d∘u), and ∇g(u) = d∘∇f(d∘u), where dⱼ is the *unit* of coordinate j.

use eht_linalg::{Operator, Standardised};

use super::interface::{Evaluator, LinearModel, Loss, Request};
use crate::error::Result;

pub(crate) struct Rescaled<'a> {
    loss: &'a dyn Loss,
    units: &'a [f64],
    model: Option<RescaledModel<'a>>,
}

impl<'a> Rescaled<'a> {
    pub fn new(loss: &'a dyn Loss, units: &'a [f64]) -> Self {
        let model = loss.linear_model().map(|model| {
            let matrix = Standardised::borrowing(model.matrix()).with_factors(units.to_vec());
            RescaledModel { model, matrix }
        });
        Self { loss, units, model }
    }
}

impl Loss for Rescaled<'_> {
    fn dim(&self) -> usize {
        self.units.len()
    }

    fn is_quadratic(&self) -> bool {
        self.loss.is_quadratic()
    }

    fn evaluator(&self) -> Box<dyn Evaluator + '_> {
        let (inner, units) = (self.loss.evaluator(), self.units);
        Box::new(RescaledEvaluator { inner, units, x: units.to_vec() })
    }

    fn linear_model(&self) -> Option<&dyn LinearModel> {
        Some(self.model.as_ref()?)
    }
}

fn multiply(values: &mut [f64], units: &[f64]) {
    values.iter_mut().zip(units).for_each(|(value, unit)| *value *= unit);
}

struct RescaledEvaluator<'a> {
    inner: Box<dyn Evaluator + 'a>,
    units: &'a [f64],
    x: Vec<f64>,
}

impl Evaluator for RescaledEvaluator<'_> {
    fn evaluate(&mut self, request: &mut Request<'_>) -> Result<()> {
        self.x.copy_from_slice(request.x());
        multiply(&mut self.x, self.units);
        if let Some(value) = request.value() {
            self.inner.evaluate(&mut Request::for_value(&self.x, value))?;
        }
        if let Some(gradient) = request.gradient() {
            self.inner.evaluate(&mut Request::for_gradient(&self.x, gradient))?;
            multiply(gradient, self.units);
        }
        Ok(())
    }
}

/// The model with each column of its matrix times its unit, so that screening still applies.
struct RescaledModel<'a> {
    model: &'a dyn LinearModel,
    matrix: Standardised<'a>,
}

impl LinearModel for RescaledModel<'_> {
    fn matrix(&self) -> &dyn Operator {
        &self.matrix
    }

    fn slopes(&self, first_row: usize, scores: &mut [f64]) {
        self.model.slopes(first_row, scores);
    }

    fn ridge(&self) -> Vec<f64> {
        let rescaled =
            |(j, weight): (usize, f64)| weight * self.matrix.factor(j) * self.matrix.factor(j);
        self.model.ridge().into_iter().enumerate().map(rescaled).collect()
    }

    fn ties_rows(&self) -> bool {
        self.model.ties_rows()
    }
}
