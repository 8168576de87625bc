//! The evaluator of a loss that is a function of Ax.

use eht_core::{Evaluator, LinearModel, Request, Result};

/// A linear model that also knows its value.
pub(crate) trait Scored: LinearModel {
    /// f, given Ax.
    fn value(&self, scores: &[f64]) -> f64;
}

pub(crate) struct LinearRun<'a> {
    model: &'a dyn Scored,
    /// Ax, or its slopes.
    by_row: Vec<f64>,
}

impl<'a> LinearRun<'a> {
    pub fn new(model: &'a dyn Scored) -> Self {
        Self { model, by_row: vec![0.0; model.matrix().shape().0] }
    }

    /// f(x). It leaves Ax behind.
    pub fn value(&mut self, x: &[f64]) -> f64 {
        self.model.matrix().apply(x, &mut self.by_row);
        self.model.value(&self.by_row)
    }
}

impl Evaluator for LinearRun<'_> {
    fn evaluate(&mut self, request: &mut Request<'_>) -> Result<()> {
        let (model, x) = (self.model, request.x());
        if let Some(value) = request.value() {
            *value = self.value(x);
        }
        if let Some(gradient) = request.gradient() {
            let link = |first_row, scores: &mut [f64]| model.slopes(first_row, scores);
            model.matrix().apply_then_adjoint(x, &link, &mut self.by_row, gradient);
        }
        Ok(())
    }
}
