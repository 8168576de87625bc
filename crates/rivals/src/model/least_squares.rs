//! Least squares as a [`Model`]. Its Hessian is the same everywhere, and a refit is one solve.

use std::cell::{OnceCell, RefCell};

use eht_linalg::{QuadraticModel, dot};

use super::interface::Model;
use crate::constraints::{Constraints, largest};
use crate::refit::Refitter;
use crate::squares::{Squares, without_rounding};

/// An estimate is refitted on its largest entries: this share of the rows, or so many times k.
const WIDE_SHARE: f64 = 0.8;
const WIDE_MULTIPLE: usize = 3;

/// The products of least squares, and its refits.
pub struct SquaresModel<'s> {
    squares: &'s Squares<'s>,
    refitter: RefCell<Refitter<'s>>,
    mean_curvature: OnceCell<f64>,
}

impl<'s> SquaresModel<'s> {
    /// A model that has formed nothing yet.
    pub fn new(squares: &'s Squares<'s>) -> Self {
        let refitter = RefCell::new(Refitter::new(squares));
        Self { squares, refitter, mean_curvature: OnceCell::new() }
    }

    /// Refits many of an estimate's largest entries, which is exact if they hold the true support of
    /// about `size`, and then as many of those as the problem allows.
    pub fn refit_largest(&self, estimate: &[f64], size: usize) -> Vec<f64> {
        let rows = self.squares.shape().0;
        let most = ((WIDE_SHARE * rows as f64) as usize).max((rows + size) / 2);
        let wide = self.refit(&largest(estimate, most.min(WIDE_MULTIPLE * size)), estimate);
        let wide = without_rounding(self.squares, wide);
        self.refit(&largest(&wide, self.squares.size()), &wide)
    }
}

impl Model for SquaresModel<'_> {
    fn constraints(&self) -> Constraints<'_> {
        self.squares.constraints()
    }

    fn squares(&self) -> Option<&Squares<'_>> {
        Some(self.squares)
    }

    fn loss(&self, x: &[f64]) -> f64 {
        self.squares.loss(x)
    }

    fn loss_and_correlations(&self, x: &[f64], out: &mut [f64]) -> f64 {
        self.squares.loss_and_correlations(x, out)
    }

    fn is_exact(&self, loss: f64) -> bool {
        self.squares.is_exact(loss)
    }

    fn refit(&self, columns: &[usize], near: &[f64]) -> Vec<f64> {
        self.refitter.borrow_mut().refit(columns, near)
    }

    fn quadratic_model(&self, x: &[f64], coordinates: &[usize]) -> QuadraticModel {
        let hessian = self.refitter.borrow_mut().hessian(coordinates);
        let own = Vec::from_iter(coordinates.iter().map(|&j| x[j]));
        let slope = |(row, &j): (&Vec<f64>, &usize)| dot(row, &own) - self.squares.at_zero[j];
        let gradient = hessian.iter().zip(coordinates).map(slope).collect();
        QuadraticModel::new(coordinates.to_vec(), own, gradient, hessian)
    }

    fn hessian_rows(&self, _: &[f64], coordinates: &[usize]) -> Vec<Vec<f64>> {
        let all = Vec::from_iter(0..self.squares.shape().1);
        let row = |&j: &usize| {
            let mut row = self.squares.zeros();
            self.squares.hessian_row(j, &all, &mut row);
            row
        };
        coordinates.iter().map(row).collect()
    }

    fn diagonal(&self, _: &[f64]) -> Vec<f64> {
        let norms = self.squares.squared_norms();
        norms.iter().zip(self.squares.ridge).map(|(norm, ridge)| norm + ridge).collect()
    }

    fn mean_curvature(&self, x: &[f64]) -> f64 {
        *self.mean_curvature.get_or_init(|| self.diagonal(x).iter().sum::<f64>() / x.len() as f64)
    }

    fn curvature_along(&self, _: &[f64], d: &[f64]) -> f64 {
        self.squares.curvature_along(d)
    }

    fn gradients(&self) -> usize {
        self.squares.gradients()
    }
}
