//! An objective as branch and bound takes it.

use std::ops::Range;

use eht_exact::{Column, Goal, Matrix, Problem};

use crate::objective::Objective;

impl Objective<'_> {
    /// With no prices, and with every column counted that is not fixed. A column that repeats
    /// another is there too, since under a ridge the two together can do better.
    pub fn exact_problem(&self, goal: Goal) -> Problem<'_> {
        let column = |j: usize| {
            let (lower, upper) = self.bounds(j);
            // A constant column has been scaled to 0, and stays as near 0 as it may.
            let resting = 0_f64.clamp(lower, upper);
            let is_constant = self.design.scale(j).factor == 0.0;
            Column {
                bounds: if is_constant { (resting, resting) } else { (lower, upper) },
                prices: (0.0, 0.0),
                ridge: self.ridge_on(j),
                is_counted: self.group_of(j).is_some() && !self.fit.kept.contains(&j),
                rounding: self.design.rounding(j),
            }
        };
        let (rows, columns) = (self.rows(), (0..self.dim()).map(column));
        Problem { family: &*self.fit.family, matrix: self, rows, columns: columns.collect(), goal }
    }

    fn dim(&self) -> usize {
        self.design.intercept() + usize::from(self.fit.has_intercept())
    }
}

impl Matrix for Objective<'_> {
    fn read(&self, j: usize, rows: Range<usize>) -> Vec<f64> {
        self.design.read(j, rows)
    }

    fn products(&self, vectors: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let mut products = self.design.all_products(&self.design.panel_of(vectors));
        products.iter_mut().for_each(|products| products.truncate(self.dim()));
        products
    }

    fn stored_entries(&self) -> usize {
        self.design.stored_entries()
    }
}
