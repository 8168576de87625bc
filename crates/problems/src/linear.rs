//! One run of a loss that is a function of Ax.

use eht_core::{Coordinates, Evaluator, LinearModel, Request, Result};

use crate::{add, dot};

/// A linear model that also knows its value.
pub(crate) trait Scored: LinearModel {
    /// f, given Ax.
    fn value(&self, scores: &[f64]) -> f64;

    /// A bound on the second derivative of f in any one entry of Ax.
    fn curvature(&self) -> f64;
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

/// Keeps Ax and its slopes, so that a coordinate costs one column.
pub(crate) struct LinearWalk<'a> {
    model: &'a dyn Scored,
    scores: Vec<f64>,
    slopes: Vec<f64>,
    scratch: Vec<f64>,
    /// L_j, for the columns that have been read.
    lipschitz: Vec<Option<f64>>,
}

impl<'a> LinearWalk<'a> {
    pub fn new(model: &'a dyn Scored) -> Self {
        let (rows, columns) = model.matrix().shape();
        let [scores, slopes, scratch] = [(); 3].map(|()| vec![0.0; rows]);
        Self { model, scores, slopes, scratch, lipschitz: vec![None; columns] }
    }

    fn renew_slopes(&mut self) {
        self.slopes.copy_from_slice(&self.scores);
        self.model.slopes(0, &mut self.slopes);
    }
}

impl Coordinates for LinearWalk<'_> {
    fn move_to(&mut self, x: &[f64]) {
        self.model.matrix().apply(x, &mut self.scores);
        self.renew_slopes();
    }

    fn slope(&mut self, j: usize) -> (f64, f64) {
        let column = self.model.matrix().column(j, &mut self.scratch);
        let lipschitz = || self.model.curvature() * dot(column, column);
        (dot(column, &self.slopes), *self.lipschitz[j].get_or_insert_with(lipschitz))
    }

    fn shift(&mut self, j: usize, change: f64) {
        add(&mut self.scores, change, self.model.matrix().column(j, &mut self.scratch));
        self.renew_slopes();
    }
}
