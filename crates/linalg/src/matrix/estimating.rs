//! One run's reader of a dense matrix's columns, with a coarse copy for estimates.

use std::cell::LazyCell;

use super::columns::{Columns, Estimates};
use crate::coarse::CoarseMatrix;

/// A smaller matrix is read from cache, and would not repay its copy.
const LEAST_ENTRIES: usize = 1 << 21;
/// The product of an unrelated column is about ‖aⱼ‖‖r‖/√m. With more rows the copy's error is well
/// above that, and it rules out little.
const MOST_ROWS: usize = 1 << 15;
/// With fewer, the padding of the columns would take much of the copy.
const LEAST_ROWS: usize = 100;

/// Whether screening may make a coarse copy of a dense matrix of this shape.
pub fn has_coarse_copy((m, n): (usize, usize)) -> bool {
    m.saturating_mul(n) >= LEAST_ENTRIES && (LEAST_ROWS..=MOST_ROWS).contains(&m)
}

pub(super) struct Estimating<C, F> {
    pub exact: C,
    pub coarse: LazyCell<CoarseMatrix, F>,
}

impl<C: Columns, F: FnOnce() -> CoarseMatrix> Columns for Estimating<C, F> {
    fn most(&self) -> usize {
        self.exact.most()
    }

    fn cost(&self, columns: &[usize]) -> usize {
        self.exact.cost(columns)
    }

    fn norms(&self) -> &[f64] {
        self.exact.norms()
    }

    fn apply(&mut self, columns: &[usize], weights: &[f64], out: &mut [f64]) {
        self.exact.apply(columns, weights, out);
    }

    fn adjoint(&mut self, columns: &[usize], r: &[f64], out: &mut [f64]) {
        self.exact.adjoint(columns, r, out);
    }

    fn estimate(&mut self, r: &[f64], out: &mut Estimates) -> bool {
        if !has_coarse_copy((r.len(), self.norms().len())) {
            return false;
        }
        r.clone_into(&mut out.vector);
        out.products = self.coarse.product(&mut out.vector);
        // This covers the rounding of the errors' own sums, and of each product.
        let allowance = 4.0 * (r.len() + 2) as f64 * f64::EPSILON;
        let columns = self.coarse.roundings.iter().zip(self.exact.norms());
        out.errors.clear();
        out.errors.extend(columns.map(|(it, norm)| it.error + allowance * (it.error + norm)));
        true
    }
}
