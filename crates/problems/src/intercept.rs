//! A matrix with a last column of ones, which is never stored.

use eht_core::internal::Estimates;
use eht_core::{Columns, Operator};
use ndarray::aview1;

pub(crate) struct WithIntercept<'a>(pub Box<dyn Operator + 'a>);

impl Operator for WithIntercept<'_> {
    fn shape(&self) -> (usize, usize) {
        let (rows, columns) = self.0.shape();
        (rows, columns + 1)
    }

    fn apply(&self, x: &[f64], out: &mut [f64]) {
        let (weights, intercept) = x.split_at(x.len() - 1);
        self.0.apply(weights, out);
        shift(out, intercept[0]);
    }

    fn adjoint(&self, r: &[f64], out: &mut [f64]) {
        let (weights, intercept) = out.split_at_mut(out.len() - 1);
        self.0.adjoint(r, weights);
        intercept[0] = aview1(r).sum();
    }

    fn apply_then_adjoint(
        &self,
        x: &[f64],
        link: &(dyn Fn(usize, &mut [f64]) + Sync),
        r: &mut [f64],
        out: &mut [f64],
    ) {
        let last = x.len() - 1;
        let shifted_link = |first_row, scores: &mut [f64]| {
            shift(scores, x[last]);
            link(first_row, scores);
        };
        self.0.apply_then_adjoint(&x[..last], &shifted_link, r, &mut out[..last]);
        out[last] = aview1(r).sum();
    }

    fn column<'s>(&'s self, j: usize, scratch: &'s mut [f64]) -> &'s [f64] {
        if j < self.0.shape().1 {
            return self.0.column(j, scratch);
        }
        scratch.fill(1.0);
        scratch
    }

    fn prepare_columns(&self) -> Option<Box<dyn Columns + '_>> {
        Some(ColumnsAndOnes::boxed(self.0.prepare_columns()?, self.shape().0))
    }

    fn column_norms(&self) -> Option<Vec<f64>> {
        Some([self.0.column_norms()?, vec![(self.shape().0 as f64).sqrt()]].concat())
    }

    fn columns(&self) -> Option<Box<dyn Columns + '_>> {
        Some(ColumnsAndOnes::boxed(self.0.columns()?, self.shape().0))
    }
}

struct ColumnsAndOnes<'a> {
    stored: Box<dyn Columns + 'a>,
    norms: Vec<f64>,
}

impl<'a> ColumnsAndOnes<'a> {
    fn boxed(stored: Box<dyn Columns + 'a>, rows: usize) -> Box<dyn Columns + 'a> {
        let norms = [stored.norms(), &[(rows as f64).sqrt()]].concat();
        Box::new(Self { stored, norms })
    }

    /// A list without the column of ones.
    fn stored_part<'c>(&self, columns: &'c [usize]) -> &'c [usize] {
        columns.strip_suffix(&[self.norms.len() - 1]).unwrap_or(columns)
    }
}

impl Columns for ColumnsAndOnes<'_> {
    fn most(&self) -> usize {
        self.stored.most()
    }

    fn cost(&self, columns: &[usize]) -> usize {
        self.stored.cost(self.stored_part(columns))
    }

    fn norms(&self) -> &[f64] {
        &self.norms
    }

    fn apply(&mut self, columns: &[usize], weights: &[f64], out: &mut [f64]) {
        let columns = self.stored_part(columns);
        let (weights, intercept) = weights.split_at(columns.len());
        self.stored.apply(columns, weights, out);
        if let [intercept] = *intercept {
            shift(out, intercept);
        }
    }

    fn adjoint(&mut self, columns: &[usize], r: &[f64], out: &mut [f64]) {
        let columns = self.stored_part(columns);
        let (weights, intercept) = out.split_at_mut(columns.len());
        self.stored.adjoint(columns, r, weights);
        intercept.fill_with(|| aview1(r).sum());
    }

    fn estimate(&mut self, r: &[f64], out: &mut Estimates) -> bool {
        let has_estimates = self.stored.estimate(r, out);
        if has_estimates {
            let rounding = r.len() as f64 * f64::EPSILON * self.norms[self.norms.len() - 1];
            out.products.push(aview1(&out.vector).sum());
            out.errors.push(rounding);
        }
        has_estimates
    }
}

fn shift(scores: &mut [f64], intercept: f64) {
    scores.iter_mut().for_each(|score| *score += intercept);
}
