//! The family's loss on a matrix, which is the problem's own or a smaller one that stands for it.

use eht_linalg::{Standardised, Vectors, add_scaled};
use eht_problems::family::{Family, Rows};

use crate::problem::Problem;

#[derive(Clone, Copy)]
pub(crate) struct Loss<'a> {
    pub family: &'a dyn Family,
    pub matrix: &'a Standardised<'a>,
    /// The columns that the problem has of it.
    width: usize,
    pub rows: Rows<'a>,
    /// What is computed here is taken to be exact for data whose columns differ from the true ones
    /// by this share of their norms. It is a few times what sums of these lengths lose.
    pub rounding: f64,
    /// The least that the loss can be at any scores, or −∞ if that is not known.
    pub least: f64,
}

impl<'a> Loss<'a> {
    pub fn of(problem: &Problem<'a>) -> Self {
        let Problem { family, matrix, rows, .. } = *problem;
        let (m, n) = (rows.targets.len() as f64, problem.columns.len() as f64);
        let rounding = f64::EPSILON * (12.0 + n.min(m).sqrt() + (m / 256.0).sqrt());
        let at_zero = family.conjugate(&vec![0.0; rows.targets.len()], rows);
        let least = 0.0 - at_zero.unwrap_or(f64::INFINITY);
        Self { family, matrix, width: problem.columns.len(), rows, rounding, least }
    }

    /// The same loss, from other rows.
    pub fn on(self, matrix: &'a Standardised<'a>, rows: Rows<'a>) -> Self {
        Self { matrix, rows, ..self }
    }

    /// Aᵀv for each vector v.
    pub fn products(&self, vectors: &[Vec<f64>]) -> Vec<Vec<f64>> {
        self.matrix.products(&Vectors::new(vectors), &Vec::from_iter(0..self.width))
    }

    pub fn height(&self) -> usize {
        self.rows.targets.len()
    }

    pub fn column(&self, j: usize) -> Vec<f64> {
        self.matrix.read(j, 0..self.height())
    }

    /// Ax, for the nonzero entries of x.
    pub fn scores(&self, entries: &[(usize, f64)]) -> Vec<f64> {
        let mut scores = vec![0.0; self.height()];
        entries.iter().for_each(|&(j, x)| add_scaled(&mut scores, x, &self.column(j)));
        scores
    }

    pub fn value(&self, scores: &[f64]) -> f64 {
        self.family.value(scores, self.rows)
    }

    /// ℓ*(u), which is infinite where u gives no bound.
    pub fn conjugate(&self, slopes: &[f64]) -> f64 {
        self.family.conjugate(slopes, self.rows).unwrap_or(f64::INFINITY)
    }
}
