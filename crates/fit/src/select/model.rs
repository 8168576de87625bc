//! One sparse model, and its predictions.

use std::sync::Arc;

use eht_linalg::{Access, Matrix, Operator};
use eht_problems::family::{Family, Response};

use crate::error::{Result, ensure};
use crate::problem::Point;
use crate::request::check_entries;

/// A sparse model, in the data's own units.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) size: usize,
    /// The same without the kept columns.
    pub(crate) chosen: usize,
    pub(crate) columns: Vec<usize>,
    pub(crate) coefficients: Vec<f64>,
    pub(crate) standardised: Vec<f64>,
    /// One for each output.
    pub(crate) intercepts: Vec<f64>,
    pub(crate) loss: f64,
    pub(crate) family: Arc<dyn Family>,
    /// The number of columns of the matrix.
    pub(crate) width: usize,
    pub(crate) is_separated: bool,
    /// f with the ridge term.
    pub(crate) objective: f64,
    /// The same for the scaled data.
    pub(crate) scaled_objective: f64,
    /// The same in the units of the loss.
    pub(crate) loss_with_ridge: f64,
    /// The nonzero coefficients of the scaled columns and the intercept.
    pub(crate) scaled: Vec<(usize, f64)>,
    pub(crate) lower_bound: f64,
    pub(crate) is_proved: bool,
    pub(crate) criteria: Option<Criteria>,
    pub(crate) validation: Option<(f64, f64)>,
    pub(crate) runners_up: Vec<(Vec<usize>, f64)>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Criteria {
    /// −2·ln(likelihood).
    pub misfit: f64,
    /// How much of its fall from the smallest model does not count.
    pub discount: f64,
    pub aic: f64,
    pub bic: f64,
    pub ebic: f64,
}

impl Model {
    /// The number of columns that it uses, where a group counts as one.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The columns that have a nonzero coefficient, in rising order.
    pub fn columns(&self) -> &[usize] {
        &self.columns
    }

    /// Their coefficients. With several classes, each column has one for every class but the first.
    pub fn coefficients(&self) -> &[f64] {
        &self.coefficients
    }

    /// Each coefficient times its column's standard deviation, or with no intercept its root mean
    /// square. These can be compared across columns.
    pub fn standardised_coefficients(&self) -> &[f64] {
        &self.standardised
    }

    /// The intercept of every class but the first, or else the only one, which is 0 if the fit has none.
    /// For Cox's loss it is the
    /// constant that gives the mean row a score of 0.
    pub fn intercepts(&self) -> &[f64] {
        &self.intercepts
    }

    /// The loss without the ridge term, with the rows' weights. It is the residual sum of squares,
    /// the Poisson deviance or Cox's negative log partial likelihood, and for others the mean loss.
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
        if self.is_proved { 0.0 } else { 1.0 - self.lower_bound / self.loss_with_ridge }
    }

    /// The [extended BIC](crate::Select::Ebic), unless the model is too large for its rows.
    pub fn ebic(&self) -> Option<f64> {
        self.criteria.map(|it| it.ebic)
    }

    /// Its [AIC](crate::Select::Aic), likewise.
    pub fn aic(&self) -> Option<f64> {
        self.criteria.map(|it| it.aic)
    }

    /// Its [BIC](crate::Select::Bic), likewise.
    pub fn bic(&self) -> Option<f64> {
        self.criteria.map(|it| it.bic)
    }

    /// The columns and the loss of the next best models of its size that the search met.
    pub fn runners_up(&self) -> &[(Vec<usize>, f64)] {
        &self.runners_up
    }

    /// The mean squared error, or other mean loss, on held-out rows, if every fold reached this size.
    pub fn cv_error(&self) -> Option<f64> {
        self.validation.map(|(error, _)| error)
    }

    /// The standard error of that, over the folds.
    pub fn cv_standard_error(&self) -> Option<f64> {
        self.validation.map(|(_, standard_error)| standard_error).filter(|it| !it.is_nan())
    }

    /// Whether these columns separate the classes, in some rows or in all. The best coefficients
    /// are then infinite, so these are fitted under a small ridge, unless a ridge of 0 was asked for.
    pub fn is_separated(&self) -> bool {
        self.is_separated
    }

    /// For each row of a matrix with the fit's columns: the response, the probability of class 1,
    /// the rate for an exposure of 1, or the relative hazard. With several classes, each row in turn
    /// gives the probability of every class.
    pub fn predict<'a>(&self, a: impl Into<Matrix<'a>>) -> Result<Vec<f64>> {
        let matrix = a.into();
        let (found, width) = (matrix.shape().1, self.width);
        ensure!(
            found == width,
            "the matrix has {found} columns, but the model was fitted on {width}"
        );
        let rows = matrix.shape().0;
        if rows == 0 {
            return Ok(Vec::new());
        }
        let matrix = matrix.into_operator(Access::InPlace)?;
        check_entries(&*matrix, &[])?;
        let scores = self.scores(&*matrix);
        if self.family.response() != Response::Classes {
            return Ok(scores.into_iter().map(|score| self.family.prediction(score)).collect());
        }
        let of_row = |i: usize| Vec::from_iter(scores[i..].iter().copied().step_by(rows));
        Ok((0..matrix.shape().0).flat_map(|i| self.family.predictions(&of_row(i))).collect())
    }

    /// Of all rows, one output after another.
    pub(crate) fn scores(&self, matrix: &dyn Operator) -> Vec<f64> {
        let (rows, outputs) = (matrix.shape().0, self.intercepts.len());
        let of_output = |(output, &intercept): (usize, &f64)| {
            let mut scores = vec![intercept; rows];
            matrix.read_columns(&self.columns, 0..rows, &mut |k, column| {
                let coefficient = self.coefficients[k * outputs + output];
                column.for_each(|i, a| scores[i] += coefficient * a);
            });
            scores
        };
        self.intercepts.iter().enumerate().flat_map(of_output).collect()
    }

    pub(crate) fn point(&self) -> Point {
        let (coefficients, x) = self.scaled.iter().copied().unzip();
        Point { coefficients, x }
    }

    pub(crate) fn check_is_finite(&self) -> Result<()> {
        let mut numbers = self.intercepts.iter().chain(&self.coefficients).chain([&self.loss]);
        ensure!(
            numbers.all(|number| number.is_finite()),
            "the model of size {} overflows; bring the columns, the target and the weights nearer to 1",
            self.size
        );
        Ok(())
    }

    /// Its nonzero coefficients, without the intercepts.
    pub(crate) fn degrees_of_freedom(&self) -> usize {
        self.coefficients.iter().filter(|&&it| it != 0.0).count()
    }
}
