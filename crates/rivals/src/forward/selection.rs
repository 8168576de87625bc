//! The best point on a support that grows.
//!
//! A new column j adds a row to the Cholesky factor L of H_SS. The last row of L⁻¹ is then a
//! direction w with wᵀHw = 1, along which the slopes of the earlier columns do not change. So the
//! refit is one exact step along w:
//!
//! > x⁺ = x + (gᵀw)·w, and its correlations are g − (gᵀw)·Hw.

use eht_linalg::{Cholesky, add_scaled, dot};

use crate::refit::Refitter;
use crate::squares::Squares;

/// A slope under this share of the steepest at 0 is rounding, where each is over its column's norm.
const LEAST_SLOPE: f64 = 1e-12;

pub(crate) struct Selection<'s> {
    squares: &'s Squares<'s>,
    pub x: Vec<f64>,
    pub correlations: Vec<f64>,
    /// Hw for the last column that was taken.
    pub product: Vec<f64>,
    factor: Cholesky,
    /// Whether each column is in the support, or depends on it.
    is_used: Vec<bool>,
    /// Once a bound has been met, each refit is solved afresh.
    bounded: Option<Refitter<'s>>,
    /// For each column.
    least_slopes: Vec<f64>,
}

impl<'s> Selection<'s> {
    /// The empty support, which will grow by about `steps` columns.
    pub fn new(squares: &'s Squares<'s>, steps: usize) -> Self {
        squares.expect_gradients(steps);
        let units = squares.units();
        let slopes = squares.at_zero.iter().zip(units).map(|(slope, unit)| slope.abs() / unit);
        let least_slope = LEAST_SLOPE * slopes.fold(0.0, f64::max);
        Self {
            squares,
            x: squares.zeros(),
            correlations: squares.at_zero.clone(),
            product: squares.zeros(),
            factor: Cholesky::default(),
            is_used: vec![false; squares.shape().1],
            bounded: None,
            least_slopes: units.iter().map(|unit| least_slope * unit).collect(),
        }
    }

    pub fn loss(&self) -> f64 {
        self.squares.loss_from(&self.x, &self.correlations)
    }

    /// Adds the column of the highest score, which is given a column and its correlation, and refits.
    /// Returns whether any column could lower f.
    pub fn add_best(&mut self, score: impl Fn(usize, f64) -> f64) -> bool {
        while let Some(j) = self.best_column(&score) {
            self.is_used[j] = true;
            self.squares.hessian_row(j, &self.factor.members, &mut self.product);
            if self.factor.push(j, &self.product) {
                self.refit();
                return true;
            }
        }
        false
    }

    fn best_column(&self, score: impl Fn(usize, f64) -> f64) -> Option<usize> {
        let (lower, upper) = (self.squares.penalty.lower(), self.squares.penalty.upper());
        let (mut best, mut highest) = (None, 0.0);
        for (j, &g) in self.correlations.iter().enumerate() {
            let value = score(j, g);
            if value > highest && g.abs() > self.least_slopes[j] && !self.is_used[j] {
                let bound = if g > 0.0 { upper[j] } else { lower[j] };
                if bound != 0.0 {
                    (best, highest) = (Some(j), value);
                }
            }
        }
        best
    }

    fn refit(&mut self) {
        let (squares, members) = (self.squares, &self.factor.members);
        let (mut entries, mut direction) = (vec![0.0; members.len()], squares.zeros());
        entries[members.len() - 1] = 1.0;
        self.factor.backward(&mut entries);
        members.iter().zip(entries).for_each(|(&j, entry)| direction[j] = entry);
        squares.hessian_times(&direction, &mut self.product);
        let length = dot(&self.correlations, &direction);
        add_scaled(&mut self.x, length, &direction);
        add_scaled(&mut self.correlations, -length, &self.product);

        let is_outside =
            |&j: &usize| self.x[j] < squares.bounds(j).0 || self.x[j] > squares.bounds(j).1;
        if self.bounded.is_some() || members.iter().any(is_outside) {
            let mut columns = members.clone();
            columns.sort_unstable();
            let refitter = self.bounded.get_or_insert_with(|| Refitter::new(squares));
            self.x = refitter.refit(&columns, &self.x);
            squares.correlations(&self.x, &mut self.correlations);
        }
    }
}
