//! One generated instance.

use ndarray::{Array2, ArrayView2};

/// A matrix, a response for each row, and the point that made them.
#[derive(Clone, Debug, PartialEq)]
pub struct Sample<A = Array2<f64>> {
    pub(super) a: A,
    pub(super) response: Vec<f64>,
    pub(super) truth: Vec<f64>,
}

impl Sample {
    /// The matrix, stored by columns.
    pub fn a(&self) -> ArrayView2<'_, f64> {
        self.a.view()
    }
}

impl<A> Sample<A> {
    /// The matrix or operator, the response and the true x.
    pub fn into_parts(self) -> (A, Vec<f64>, Vec<f64>) {
        (self.a, self.response, self.truth)
    }

    /// b for a regression; labels of −1 and 1 for a classification.
    pub fn response(&self) -> &[f64] {
        &self.response
    }

    /// The true x. For a classification its last entry is the intercept.
    pub fn truth(&self) -> &[f64] {
        &self.truth
    }
}
