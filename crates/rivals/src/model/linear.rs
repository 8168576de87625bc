//! A family's mean loss as a [`Model`].
//!
//! > f(x) = ℓ(Zx) + ½Σ ρⱼxⱼ², where Z = [A 1]. Its Hessian is ZᵀCZ + diag(ρ), for the curvatures C of ℓ.

use std::cell::{Cell, OnceCell};

use eht_linalg::{Access, Operator, QuadraticModel, Standardised, dot};
use eht_problems::family::{Family, Response, Rows};
use eht_problems::{Failure, Task};

use super::interface::Model;
use super::minimise::refit_by_newton;
use crate::constraints::{Constraints, support};

/// A robust loss has no curvature at an outlier. It is given this share of its bound there, so that
/// Newton's method has a step even where every row is one.
const OUTLIER_CURVATURE: f64 = 1e-3;
/// Classes are separated once their mean loss is this small, and it then falls for ever.
const SEPARATED: f64 = 1e-9;

pub(super) struct LinearModel<'a> {
    z: Standardised<'a>,
    family: &'a dyn Family,
    targets: Vec<f64>,
    weights: Vec<f64>,
    ridge: &'a [f64],
    constraints: Constraints<'a>,
    /// The mean square of the entries of A.
    mean_square: OnceCell<f64>,
    gradients: Cell<usize>,
}

impl<'a> LinearModel<'a> {
    pub fn new(family: &'a dyn Family, task: &Task<'a>) -> Result<Self, Failure> {
        let data = task.data;
        let a = data.matrix_for(task.products)?.into_operator(Access::InPlace);
        let a = a.map_err(eht_core::Error::from)?;
        let ((rows, columns), mut targets) = (a.shape(), data.response.clone());
        family.prepare_targets(&mut targets)?;
        Ok(Self {
            z: Standardised::new(a).with_intercept(),
            family,
            targets,
            weights: vec![1.0 / rows as f64; rows],
            ridge: &data.ridge,
            constraints: Constraints { penalty: task.problem.penalty(), columns },
            mean_square: OnceCell::new(),
            gradients: Cell::new(0),
        })
    }

    fn rows(&self) -> Rows<'_> {
        Rows::new(&self.targets, &self.weights)
    }

    fn scores(&self, x: &[f64]) -> Vec<f64> {
        let used = support(x);
        self.z.scores(&used, &Vec::from_iter(used.iter().map(|&j| x[j])))
    }

    fn curvatures(&self, mut scores: Vec<f64>) -> Vec<f64> {
        self.family.curvatures(&mut scores, self.rows());
        if let Some(bound) = self.family.threshold().and(self.family.curvature_bound()) {
            let least = OUTLIER_CURVATURE * bound * self.weights[0];
            scores.iter_mut().for_each(|curvature| *curvature = curvature.max(least));
        }
        scores
    }

    fn ridge_term(&self, x: &[f64]) -> f64 {
        let terms = x.iter().zip(self.ridge).filter(|(_, ridge)| **ridge != 0.0);
        terms.map(|(x, ridge)| ridge * x * x).sum()
    }
}

impl Model for LinearModel<'_> {
    fn constraints(&self) -> Constraints<'_> {
        self.constraints
    }

    fn loss(&self, x: &[f64]) -> f64 {
        self.family.value(&self.scores(x), self.rows()) + 0.5 * self.ridge_term(x)
    }

    fn loss_and_correlations(&self, x: &[f64], out: &mut [f64]) -> f64 {
        self.gradients.update(|count| count + 1);
        let mut slopes = self.scores(x);
        let value = self.family.value_then_slopes(&mut slopes, self.rows());
        self.z.adjoint(&slopes, out);
        out.iter_mut().zip(x).zip(self.ridge).for_each(|((g, x), ridge)| *g = -(*g + ridge * x));
        value + 0.5 * self.ridge_term(x)
    }

    fn is_exact(&self, loss: f64) -> bool {
        self.family.response() == Response::TwoClasses && loss <= SEPARATED
    }

    fn refit(&self, columns: &[usize], near: &[f64]) -> Vec<f64> {
        refit_by_newton(self, columns, near)
    }

    fn quadratic_model(&self, x: &[f64], coordinates: &[usize]) -> QuadraticModel {
        let mut slopes = self.scores(x);
        let curvatures = self.curvatures(slopes.clone());
        self.family.slopes(&mut slopes, self.rows());
        let mut hessian = self.z.gram_and_products(coordinates, &curvatures, Some(&slopes));
        let mut gradient = hessian.pop().unwrap_or_default();
        for (i, &j) in coordinates.iter().enumerate() {
            gradient[i] += self.ridge[j] * x[j];
            hessian[i][i] += self.ridge[j];
        }
        let own = coordinates.iter().map(|&j| x[j]).collect();
        QuadraticModel::new(coordinates.to_vec(), own, gradient, hessian)
    }

    fn hessian_rows(&self, x: &[f64], coordinates: &[usize]) -> Vec<Vec<f64>> {
        self.gradients.update(|count| count + coordinates.len());
        let (all, curvatures) = (Vec::from_iter(0..x.len()), self.curvatures(self.scores(x)));
        let mut rows = self.z.gram_entries(coordinates, &curvatures, &all);
        rows.iter_mut().zip(coordinates).for_each(|(row, &j)| row[j] += self.ridge[j]);
        rows
    }

    fn diagonal(&self, x: &[f64]) -> Vec<f64> {
        let curvatures = self.curvatures(self.scores(x));
        let mut diagonal = self.z.squares(&Vec::from_iter(0..self.z.intercept()), &curvatures);
        diagonal.push(curvatures.iter().sum());
        diagonal.iter().zip(self.ridge).map(|(square, ridge)| square + ridge).collect()
    }

    fn mean_curvature(&self, x: &[f64]) -> f64 {
        let columns = self.z.intercept();
        let mean = |values: &[f64]| values[..columns].iter().sum::<f64>() / columns as f64;
        let mean_square = self
            .mean_square
            .get_or_init(|| mean(&self.z.squares(&Vec::from_iter(0..columns), &self.weights)));
        mean_square * self.curvatures(self.scores(x)).iter().sum::<f64>() + mean(self.ridge)
    }

    fn curvature_along(&self, x: &[f64], d: &[f64]) -> f64 {
        let squares = Vec::from_iter(self.scores(d).into_iter().map(|it| it * it));
        dot(&squares, &self.curvatures(self.scores(x))) + self.ridge_term(d)
    }

    fn gradients(&self) -> usize {
        self.gradients.get()
    }
}
