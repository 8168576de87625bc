//! A family's loss as a function of x.
//!
//! > f(x) = ℓ(Ax), and ∇f(x) = Aᵀr, where r holds the slopes of ℓ at Ax.

use std::sync::Arc;

use eht_core::{Evaluator, LinearModel, Operator, Request, Result};

use crate::family::{Family, Rows};

/// The data that all runs share.
pub(crate) struct LinearLoss<'a> {
    pub matrix: Arc<dyn Operator + 'a>,
    pub family: &'a dyn Family,
    pub targets: Vec<f64>,
    /// The same for every row.
    pub weights: Vec<f64>,
}

impl LinearLoss<'_> {
    /// A bound on the second derivative of ℓ in any one score.
    pub fn curvature_bound(&self) -> Option<f64> {
        Some(self.family.curvature_bound()? * self.weights[0])
    }

    /// Each coordinate's L_j, if the matrix knows the norms of its columns.
    pub fn coordinate_curvatures(&self) -> Option<Vec<f64>> {
        let bound = self.curvature_bound()?;
        Some(self.matrix.column_norms()?.into_iter().map(|norm| bound * norm * norm).collect())
    }

    fn rows(&self) -> Rows<'_> {
        Rows::new(&self.targets, &self.weights)
    }
}

impl LinearModel for LinearLoss<'_> {
    fn matrix(&self) -> &dyn Operator {
        &*self.matrix
    }

    fn slopes(&self, first_row: usize, scores: &mut [f64]) {
        self.family.slopes(scores, self.rows().part(first_row..first_row + scores.len()));
    }

    fn ties_rows(&self) -> bool {
        !self.family.is_sum_over_rows()
    }
}

pub(crate) struct LinearEvaluator<'a> {
    loss: &'a LinearLoss<'a>,
    /// Ax, or its slopes.
    by_row: Vec<f64>,
}

impl<'a> LinearEvaluator<'a> {
    pub fn new(loss: &'a LinearLoss<'a>) -> Self {
        Self { loss, by_row: vec![0.0; loss.targets.len()] }
    }

    pub fn value(&mut self, x: &[f64]) -> f64 {
        self.loss.matrix.apply(x, &mut self.by_row);
        self.loss.family.value(&self.by_row, self.loss.rows())
    }
}

impl Evaluator for LinearEvaluator<'_> {
    fn evaluate(&mut self, request: &mut Request<'_>) -> Result<()> {
        let (loss, x) = (self.loss, request.x());
        if let Some(value) = request.value() {
            *value = self.value(x);
        }
        let Some(gradient) = request.gradient() else { return Ok(()) };
        if loss.family.is_sum_over_rows() {
            let link = |first_row, scores: &mut [f64]| loss.slopes(first_row, scores);
            loss.matrix.apply_then_adjoint(x, &link, &mut self.by_row, gradient);
        } else {
            loss.matrix.apply(x, &mut self.by_row);
            loss.slopes(0, &mut self.by_row);
            loss.matrix.adjoint(&self.by_row, gradient);
        }
        Ok(())
    }
}
