//! A loss in other units.
//!
//! > g(u) = f(d∘u), and ∇g(u) = d∘∇f(d∘u), where dⱼ is the *unit* of coordinate j.

use super::interface::{Evaluator, LinearForm, LinearModel, Loss, Request};
use crate::error::Result;
use crate::linalg::{Columns, Estimates, Operator};

pub(crate) struct Rescaled<'a> {
    loss: &'a dyn Loss,
    units: &'a [f64],
    model: Option<RescaledModel<'a>>,
}

impl<'a> Rescaled<'a> {
    pub fn new(loss: &'a dyn Loss, units: &'a [f64]) -> Self {
        let model = loss.linear_form().map(|form| RescaledModel { model: form.model, units });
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

    fn linear_form(&self) -> Option<LinearForm<'_>> {
        let mut form = LinearForm { model: self.model.as_ref()?, ..self.loss.linear_form()? };
        form.ridge
            .iter_mut()
            .zip(self.units)
            .for_each(|(weight, unit)| *weight = *weight * unit * unit);
        Some(form)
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
    units: &'a [f64],
}

impl RescaledModel<'_> {
    fn original(&self, u: &[f64]) -> Vec<f64> {
        u.iter().zip(self.units).map(|(u, unit)| u * unit).collect()
    }
}

impl LinearModel for RescaledModel<'_> {
    fn matrix(&self) -> &dyn Operator {
        self
    }

    fn slopes(&self, first_row: usize, scores: &mut [f64]) {
        self.model.slopes(first_row, scores);
    }
}

impl Operator for RescaledModel<'_> {
    fn shape(&self) -> (usize, usize) {
        self.model.matrix().shape()
    }

    fn apply(&self, u: &[f64], out: &mut [f64]) {
        self.model.matrix().apply(&self.original(u), out);
    }

    fn adjoint(&self, r: &[f64], out: &mut [f64]) {
        self.model.matrix().adjoint(r, out);
        multiply(out, self.units);
    }

    fn apply_then_adjoint(
        &self,
        u: &[f64],
        link: &(dyn Fn(usize, &mut [f64]) + Sync),
        r: &mut [f64],
        out: &mut [f64],
    ) {
        self.model.matrix().apply_then_adjoint(&self.original(u), link, r, out);
        multiply(out, self.units);
    }

    fn columns(&self) -> Option<Box<dyn Columns + '_>> {
        let inner = self.model.matrix().columns()?;
        // Screening needs bounds from above, so each product is rounded up.
        let norms = self.original(inner.norms()).into_iter().map(f64::next_up).collect();
        Some(Box::new(RescaledColumns { inner, units: self.units, norms, weights: Vec::new() }))
    }
}

struct RescaledColumns<'a> {
    inner: Box<dyn Columns + 'a>,
    units: &'a [f64],
    norms: Vec<f64>,
    weights: Vec<f64>,
}

impl Columns for RescaledColumns<'_> {
    fn most(&self) -> usize {
        self.inner.most()
    }

    fn cost(&self, columns: &[usize]) -> usize {
        self.inner.cost(columns)
    }

    fn norms(&self) -> &[f64] {
        &self.norms
    }

    fn apply(&mut self, columns: &[usize], weights: &[f64], out: &mut [f64]) {
        self.weights.clear();
        self.weights.extend(columns.iter().zip(weights).map(|(&j, weight)| weight * self.units[j]));
        self.inner.apply(columns, &self.weights, out);
    }

    fn adjoint(&mut self, columns: &[usize], r: &[f64], out: &mut [f64]) {
        self.inner.adjoint(columns, r, out);
        out.iter_mut().zip(columns).for_each(|(product, &j)| *product *= self.units[j]);
    }

    fn estimate(&mut self, r: &[f64], out: &mut Estimates) -> bool {
        let has_estimates = self.inner.estimate(r, out);
        multiply(&mut out.products, self.units);
        multiply(&mut out.errors, self.units);
        has_estimates
    }
}
