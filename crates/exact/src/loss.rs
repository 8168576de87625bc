//! The family's loss on a matrix, which is the problem's own or a smaller one that stands for it.

use eht_linalg::{Standardised, Vectors};
use eht_problems::family::{Family, Rows};

use crate::limits::{Stop, UNSTOPPED_WORK};
use crate::problem::Problem;

#[derive(Clone, Copy)]
pub(crate) struct Loss<'a> {
    pub family: &'a dyn Family,
    pub matrix: &'a Standardised<'a>,
    /// The columns that the problem has of it.
    pub width: usize,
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

    /// The products of a vector and these columns.
    pub fn products_with(&self, vector: &[f64], columns: &[usize]) -> Vec<f64> {
        self.matrix.products(&Vectors::new(&[vector]), columns).swap_remove(0)
    }

    /// AᵀCA on these columns, for these curvatures of the rows, unless it is stopped.
    pub fn hessian(
        &self,
        columns: &[usize],
        curvatures: &[f64],
        stop: Stop<'_>,
    ) -> Option<Vec<Vec<f64>>> {
        let width = (UNSTOPPED_WORK / self.matrix.entries_in(columns.len()).max(1)).max(8);
        let mut hessian: Vec<Vec<f64>> = Vec::with_capacity(columns.len());
        for (first, strip) in (0..).step_by(width).zip(columns.chunks(width)) {
            if first > 0 && stop() {
                return None;
            }
            for (i, rest) in
                (first..).zip(self.matrix.gram_entries(strip, curvatures, &columns[first..]))
            {
                let row = hessian[..first].iter().map(|earlier| earlier[i]).chain(rest).collect();
                hessian.push(row);
            }
        }
        Some(hessian)
    }

    pub fn height(&self) -> usize {
        self.rows.targets.len()
    }

    pub fn column(&self, j: usize) -> Vec<f64> {
        self.matrix.read(j, 0..self.height())
    }

    /// Ax, for the nonzero entries of x.
    pub fn scores(&self, entries: &[(usize, f64)]) -> Vec<f64> {
        let (columns, x): (Vec<_>, Vec<_>) = entries.iter().copied().unzip();
        self.matrix.scores(&columns, &x)
    }

    pub fn value(&self, scores: &[f64]) -> f64 {
        self.family.value(scores, self.rows)
    }

    /// ℓ*(u), which is infinite where u gives no bound.
    pub fn conjugate(&self, slopes: &[f64]) -> f64 {
        self.family.conjugate(slopes, self.rows).unwrap_or(f64::INFINITY)
    }
}
