//! Any smooth loss as a [`Model`], from its values and gradients alone.
//!
//! > Hd ≈ (∇f(x + δd) − ∇f(x))/δ, which is exact for a quadratic.
//!
//! A user's loss need not be convex. Where it curves down, the size of the curvature stands in for it, so that
//! Newton's step still descends.

use std::cell::{Cell, OnceCell};

use eht_core::Problem;
use eht_linalg::lapack::eigenvalues;
use eht_linalg::{QuadraticModel, add_scaled, dot, max_abs};

use super::interface::Model;
use super::minimise::refit_by_newton;
use crate::constraints::Constraints;

/// ‖δd‖∞ as a share of ‖x‖∞, or of 1 at the point 0.
const DIFFERENCE_LENGTH: f64 = 1e-6;
/// Where f shows no curvature, a step is at most this many times that size.
const LONGEST_STEP: f64 = 1e6;

pub(super) struct Differences<'a> {
    problem: &'a Problem<'a>,
    /// The diagonal takes a gradient for each entry, so the first one is kept.
    first_diagonal: OnceCell<Vec<f64>>,
    gradients: Cell<usize>,
}

impl<'a> Differences<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Self {
        Self { problem, first_diagonal: OnceCell::new(), gradients: Cell::new(0) }
    }

    /// NaN where the loss fails, which ends a run.
    fn gradient(&self, x: &[f64]) -> Vec<f64> {
        self.gradients.update(|count| count + 1);
        let mut gradient = vec![0.0; x.len()];
        if self.problem.gradient_at(x, &mut gradient).is_err() {
            gradient.fill(f64::NAN);
        }
        gradient
    }

    /// Hd, given the gradient at x.
    fn product(&self, x: &[f64], gradient: &[f64], d: &[f64]) -> Vec<f64> {
        let share = if self.problem.loss().is_quadratic() { 1.0 } else { DIFFERENCE_LENGTH };
        let (length, mut probe) = (share * size_of(x) / size_of(d), x.to_vec());
        add_scaled(&mut probe, length, d);
        self.gradient(&probe).iter().zip(gradient).map(|(to, from)| (to - from) / length).collect()
    }

    fn row(&self, x: &[f64], gradient: &[f64], j: usize) -> Vec<f64> {
        let mut unit = vec![0.0; x.len()];
        unit[j] = 1.0;
        self.product(x, gradient, &unit)
    }

    fn diagonal_at(&self, x: &[f64]) -> Vec<f64> {
        let gradient = self.gradient(x);
        (0..x.len()).map(|j| self.row(x, &gradient, j)[j].abs()).collect()
    }

    fn first_diagonal(&self, x: &[f64]) -> &[f64] {
        let known = || self.problem.loss().coordinate_curvatures();
        self.first_diagonal.get_or_init(|| known().unwrap_or_else(|| self.diagonal_at(x)))
    }
}

/// How far the least eigenvalue is under 0.
fn downward_curvature(hessian: &[Vec<f64>]) -> f64 {
    let entries = hessian.concat();
    if entries.is_empty() || !entries.iter().all(|entry| entry.is_finite()) {
        return 0.0;
    }
    eigenvalues(entries, hessian.len()).map_or(0.0, |values| (-values[0]).max(0.0))
}

fn size_of(x: &[f64]) -> f64 {
    Some(max_abs(x)).filter(|&size| size > 0.0).unwrap_or(1.0)
}

impl Model for Differences<'_> {
    fn constraints(&self) -> Constraints<'_> {
        Constraints { penalty: self.problem.penalty(), columns: self.problem.dim() }
    }

    fn loss(&self, x: &[f64]) -> f64 {
        self.problem.loss_at(x).unwrap_or(f64::NAN)
    }

    fn loss_and_correlations(&self, x: &[f64], out: &mut [f64]) -> f64 {
        out.iter_mut().zip(self.gradient(x)).for_each(|(out, slope)| *out = -slope);
        self.loss(x)
    }

    fn refit(&self, columns: &[usize], near: &[f64]) -> Vec<f64> {
        refit_by_newton(self, columns, near)
    }

    fn quadratic_model(&self, x: &[f64], coordinates: &[usize]) -> QuadraticModel {
        let on_them = |whole: &[f64]| Vec::from_iter(coordinates.iter().map(|&j| whole[j]));
        let gradient = self.gradient(x);
        let rows: Vec<_> =
            coordinates.iter().map(|&j| on_them(&self.row(x, &gradient, j))).collect();
        // Differences are not quite symmetric.
        let symmetric_row = |i: usize| {
            Vec::from_iter(rows.iter().zip(&rows[i]).map(|(row, entry)| 0.5 * (row[i] + entry)))
        };
        let mut hessian: Vec<_> = (0..rows.len()).map(symmetric_row).collect();
        let shift = if self.problem.loss().is_quadratic() {
            0.0
        } else {
            2.0 * downward_curvature(&hessian)
        };
        for (i, &j) in coordinates.iter().enumerate() {
            hessian[i][i] =
                (hessian[i][i] + shift).max(gradient[j].abs() / (LONGEST_STEP * size_of(x)));
        }
        QuadraticModel::new(coordinates.to_vec(), on_them(x), on_them(&gradient), hessian)
    }

    fn hessian_rows(&self, x: &[f64], coordinates: &[usize]) -> Vec<Vec<f64>> {
        let gradient = self.gradient(x);
        coordinates.iter().map(|&j| self.row(x, &gradient, j)).collect()
    }

    fn diagonal(&self, x: &[f64]) -> Vec<f64> {
        if self.problem.loss().is_quadratic() {
            return self.first_diagonal(x).to_vec();
        }
        self.diagonal_at(x)
    }

    fn mean_curvature(&self, x: &[f64]) -> f64 {
        self.first_diagonal(x).iter().sum::<f64>() / x.len() as f64
    }

    fn curvature_along(&self, x: &[f64], d: &[f64]) -> f64 {
        dot(d, &self.product(x, &self.gradient(x), d)).abs()
    }

    fn gradients(&self) -> usize {
        self.gradients.get()
    }
}
