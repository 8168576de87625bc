//! By how much one point predicts held-out rows better than another.

use std::iter::Sum;

use crate::problem::{Objective, Point};
use crate::select::Fold;

/// If a loss ties its rows together, points are compared on this many parts of each fold.
const PARTS: usize = 8;

/// Weighted sums over some rows or parts, of how far the first point's error is under the second's.
#[derive(Clone, Copy, Default)]
pub(super) struct Lead {
    count: f64,
    weight: f64,
    sum: f64,
    squares: f64,
}

impl Lead {
    /// On the rows that a fold holds out. It is in the units of `whole`, in which no square overflows.
    pub fn new(
        (whole, training): (&Objective<'_>, &Objective<'_>),
        fold: &Fold,
        weights: &[f64],
        points: [&Point; 2],
    ) -> Self {
        let one = |weight: f64, [first, second]: [f64; 2]| {
            let lead = (second - first) / whole.units.error();
            Self { count: 1.0, weight, sum: weight * lead, squares: weight * lead * lead }
        };
        if training.loss.family.is_sum_over_rows() {
            let [first, second] = points.map(|point| fold.row_errors(training, point));
            return fold
                .held_out
                .iter()
                .enumerate()
                .map(|(k, &i)| one(weights[i], [first[k], second[k]]))
                .sum();
        }
        let of_part = |start: usize| {
            let part = Fold::new(fold.held_out[start..].iter().copied().step_by(PARTS).collect());
            let errors =
                points.map(|point| part.errors(training, weights, std::slice::from_ref(point))[0]);
            one(part.weight(weights), errors)
        };
        (0..PARTS.min(fold.held_out.len())).map(of_part).sum()
    }

    /// Its mean, over its standard error plus a `margin` of error. It is NaN if there are no rows.
    pub fn standardised(self, whole: &Objective<'_>, margin: f64) -> f64 {
        let mean = self.sum / self.weight;
        let variance = (self.squares / self.weight - mean * mean).max(0.0);
        // A row of weight 2 counts as two, and one that several folds hold out counts once.
        let rows = whole.loss.total_weight.min(self.weight);
        let samples = if whole.loss.family.is_sum_over_rows() { rows } else { self.count };
        mean / ((variance / (samples - 1.0)).sqrt() + margin / whole.units.error())
    }
}

impl Sum for Lead {
    fn sum<I: Iterator<Item = Self>>(leads: I) -> Self {
        leads.fold(Self::default(), |a, b| Self {
            count: a.count + b.count,
            weight: a.weight + b.weight,
            sum: a.sum + b.sum,
            squares: a.squares + b.squares,
        })
    }
}
