//! One sparse model, from a support to its predictions.

use crate::error::{Result, ensure};
use crate::fit::Loss;
use crate::matrix::Matrix;
use crate::objective::Objective;
use crate::refit::{Refit, refit};
use crate::search::Support;

/// A sparse model, in the data's own units.
#[derive(Clone, Debug)]
pub struct Model {
    columns: Vec<usize>,
    coefficients: Vec<f64>,
    standardised: Vec<f64>,
    intercept: f64,
    loss: f64,
    kind: Loss,
    /// The number of columns of the matrix.
    width: usize,
    is_separated: bool,
    /// f with the ridge term.
    pub(crate) objective: f64,
    /// The same for the scaled data.
    pub(crate) scaled_objective: f64,
    pub(crate) ebic: Option<f64>,
    pub(crate) validation: Option<(f64, f64)>,
}

/// Internal: the probability of the positive class, from a logistic model's score.
pub fn probability(score: f64) -> f64 {
    1.0 / (1.0 + (-score).exp())
}

impl Model {
    /// Refits a support on the data, and undoes the scaling.
    pub(crate) fn new(objective: &Objective<'_>, support: Support) -> Self {
        let (columns, Refit { x, value, loss, is_separated }) = polished(objective, support);
        let mut intercept = objective.target_mean;
        let mut terms = Vec::new();
        for (j, x) in columns.into_iter().zip(x).filter(|&(_, x)| x != 0.0) {
            if j == objective.design.intercept() {
                intercept += x * objective.target_spread;
                continue;
            }
            let ((lower, upper), scaled) = (objective.fit.bounds(j), objective.bounds(j));
            let inside = (x / objective.unit(j)).clamp(lower, upper);
            let coefficient = if x == scaled.0 {
                lower
            } else if x == scaled.1 {
                upper
            } else {
                inside
            };
            intercept -= coefficient * objective.design.scale(j).shift;
            terms.push((j, coefficient, x * objective.target_spread));
        }
        terms.sort_by_key(|term| term.0);
        let (loss_unit, objective_unit) = match objective.fit.loss {
            Loss::Logistic => (1.0, 1.0),
            Loss::LeastSquares => {
                let unit = objective.total_weight * objective.target_spread.powi(2);
                (2.0 * unit, unit)
            }
        };
        Self {
            columns: terms.iter().map(|term| term.0).collect(),
            coefficients: terms.iter().map(|term| term.1).collect(),
            standardised: terms.iter().map(|term| term.2).collect(),
            intercept,
            loss: loss * loss_unit,
            kind: objective.fit.loss,
            width: objective.design.intercept(),
            is_separated,
            objective: value * objective_unit,
            scaled_objective: value,
            ebic: None,
            validation: None,
        }
    }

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

    /// For each row of a matrix with the fit's columns: the response, or the probability of class 1.
    pub fn predict<'a>(&self, a: impl Into<Matrix<'a>>) -> Result<Vec<f64>> {
        let matrix = a.into();
        let (found, width) = (matrix.columns(), self.width);
        ensure!(
            found == width,
            "the matrix has {found} columns, but the model was fitted on {width}"
        );
        matrix.check()?;
        let scores = self.scores(&matrix).into_iter();
        Ok(if self.kind == Loss::Logistic {
            scores.map(probability).collect()
        } else {
            scores.collect()
        })
    }

    pub(crate) fn scores(&self, matrix: &Matrix<'_>) -> Vec<f64> {
        let mut scores = vec![self.intercept; matrix.rows()];
        for (&j, coefficient) in self.columns.iter().zip(&self.coefficients) {
            matrix.column(j).for_each(|i, a| scores[i] += coefficient * a);
        }
        scores
    }
}

fn polished(objective: &Objective<'_>, support: Support) -> (Vec<usize>, Refit) {
    let Support { columns, mut x, value, .. } = support;
    // From a cold start, separation shows, and its coefficients do not depend on the search's route.
    if !objective.is_quadratic() {
        let cold = refit(objective, &columns, objective.start(&columns), f64::INFINITY);
        match (cold.value <= value + objective.floor(), cold.is_separated) {
            (true, true) => return (columns, cold),
            (true, false) => x = cold.x,
            (false, _) => {}
        }
    }
    let warm = refit(objective, &columns, x, f64::INFINITY);
    (columns, warm)
}
