//! One sparse model, and its predictions.

use eht_problems::family::Family;

use crate::error::{Result, ensure};
use crate::matrix::Matrix;

/// A sparse model, in the data's own units.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) columns: Vec<usize>,
    pub(crate) coefficients: Vec<f64>,
    pub(crate) standardised: Vec<f64>,
    pub(crate) intercept: f64,
    pub(crate) loss: f64,
    pub(crate) family: &'static dyn Family,
    /// The number of columns of the matrix.
    pub(crate) width: usize,
    pub(crate) is_separated: bool,
    /// f with the ridge term.
    pub(crate) objective: f64,
    /// The same for the scaled data.
    pub(crate) scaled_objective: f64,
    /// The nonzero coefficients of the scaled columns and the intercept.
    pub(crate) scaled: Vec<(usize, f64)>,
    pub(crate) lower_bound: f64,
    pub(crate) is_proved: bool,
    pub(crate) ebic: Option<f64>,
    pub(crate) validation: Option<(f64, f64)>,
}

impl Model {
    /// The number of nonzero coefficients, without the intercept.
    pub fn size(&self) -> usize {
        self.columns.len()
    }

    /// The columns that have a nonzero coefficient, in rising order.
    pub fn columns(&self) -> &[usize] {
        &self.columns
    }

    /// Their coefficients.
    pub fn coefficients(&self) -> &[f64] {
        &self.coefficients
    }

    /// Each coefficient times its column's standard deviation, or with no intercept its root mean
    /// square. These can be compared across columns.
    pub fn standardised_coefficients(&self) -> &[f64] {
        &self.standardised
    }

    /// The intercept, or 0 if the fit has none.
    pub fn intercept(&self) -> f64 {
        self.intercept
    }

    /// The weighted residual sum of squares, or the weighted mean log-loss, without the ridge term.
    pub fn loss(&self) -> f64 {
        self.loss
    }

    /// Whether [branch and bound](crate::Proof) has shown that no model of its size is better.
    pub fn is_proved(&self) -> bool {
        self.is_proved
    }

    /// No model of its size has less than this of [`loss`](Self::loss) plus any ridge term.
    pub fn lower_bound(&self) -> f64 {
        self.lower_bound
    }

    /// The share by which a model of its size may be better, or 0 if it is proved.
    pub fn gap(&self) -> f64 {
        let value = if self.family.is_quadratic() { 2.0 * self.objective } else { self.objective };
        if self.is_proved { 0.0 } else { 1.0 - self.lower_bound / value }
    }

    /// The [extended BIC](crate::Select::Ebic), unless the model is too large for its rows.
    pub fn ebic(&self) -> Option<f64> {
        self.ebic
    }

    /// The mean squared error or log-loss on held-out rows, if every fold reached this size.
    pub fn cv_error(&self) -> Option<f64> {
        self.validation.map(|(error, _)| error)
    }

    /// The standard error of that, over the folds.
    pub fn cv_standard_error(&self) -> Option<f64> {
        self.validation.map(|(_, standard_error)| standard_error)
    }

    /// Whether these columns separate the classes, in some rows or in all. The best coefficients
    /// are then infinite, and the size of these is arbitrary. A ridge cures that.
    pub fn is_separated(&self) -> bool {
        self.is_separated
    }

    /// For each row of a matrix with the fit's columns: the response, or the probability of class
    /// 1.
    pub fn predict<'a>(&self, a: impl Into<Matrix<'a>>) -> Result<Vec<f64>> {
        let matrix = a.into();
        let (found, width) = (matrix.columns, self.width);
        ensure!(
            found == width,
            "the matrix has {found} columns, but the model was fitted on {width}"
        );
        matrix.check()?;
        Ok(self.scores(&matrix).into_iter().map(|score| self.family.prediction(score)).collect())
    }

    pub(crate) fn scores(&self, matrix: &Matrix<'_>) -> Vec<f64> {
        let mut scores = vec![self.intercept; matrix.rows];
        for (&j, coefficient) in self.columns.iter().zip(&self.coefficients) {
            matrix.column(j).for_each(|i, a| scores[i] += coefficient * a);
        }
        scores
    }
}
