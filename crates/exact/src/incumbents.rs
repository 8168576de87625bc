//! The best points known, and how close a bound must come to prove one.
//!
//! > F is *proved* if no point is under F − γ·|F| − ν·F₀, where F₀ is the loss at x = 0.
//!
//! For losses other than least squares, F₀ is at most 1.

use std::sync::Arc;

use crate::loss::Loss;
use crate::problem::Problem;

/// ν for least squares: a fit that leaves this share of F₀ is exact but for rounding, and is proved.
pub const EXACT_SHARE: f64 = 1e-15;
/// γ and ν for least squares.
const SQUARES_TOLERANCE: (f64, f64) = (1e-9, EXACT_SHARE);
/// γ and ν for other losses, whose least value may be only a limit, as it is on separable classes.
const OTHER_TOLERANCE: (f64, f64) = (1e-6, 1e-8);

/// A point that the problem allows.
#[derive(Clone, Debug)]
pub struct Point {
    /// Each nonzero entry, with its column.
    pub entries: Vec<(usize, f64)>,
    /// F.
    pub value: f64,
}

#[derive(Clone)]
pub(crate) struct Incumbents {
    best: Vec<Arc<Point>>,
    relative_tolerance: f64,
    absolute_tolerance: f64,
}

impl Incumbents {
    pub fn new(loss: &Loss<'_>, optima: usize) -> Self {
        let (relative_tolerance, share) =
            if loss.family.is_quadratic() { SQUARES_TOLERANCE } else { OTHER_TOLERANCE };
        let nothing = Arc::new(Point { entries: Vec::new(), value: f64::MAX });
        // Large counts have a huge loss at x = 0, which says nothing of the optimum.
        let most = if loss.family.is_quadratic() { f64::INFINITY } else { 1.0 };
        Self {
            best: vec![nothing; optima],
            relative_tolerance,
            absolute_tolerance: share * loss.value(&loss.scores(&[])).abs().min(most),
        }
    }

    pub fn best(&self, optimum: usize) -> &Point {
        &self.best[optimum]
    }

    /// Offers a point in the box. `smooth_value` is F there, without the prices.
    pub fn offer(&mut self, problem: &Problem<'_>, entries: Vec<(usize, f64)>, smooth_value: f64) {
        let size = entries.iter().filter(|(j, _)| problem.columns[*j].is_counted).count();
        if size <= problem.largest_size() {
            let prices: f64 = entries.iter().map(|&(j, x)| problem.columns[j].price(x)).sum();
            let point = Arc::new(Point { entries, value: smooth_value + prices });
            for best in &mut self.best[problem.optimum_of(size)..] {
                keep_better(best, &point);
            }
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.best.iter_mut().zip(&other.best).for_each(|(best, other)| keep_better(best, other));
    }

    pub fn tolerance(&self, value: f64) -> f64 {
        self.relative_tolerance * value.abs() + self.absolute_tolerance
    }

    /// Models whose bound reaches this need no further look, if the incumbent is to be shown within
    /// the share `gap` of the optimum. Half the tolerance is left for the caller's own rounding.
    pub fn cutoff(&self, optimum: usize, gap: f64) -> f64 {
        let value = self.best[optimum].value;
        value - (gap * value.abs()).max(0.5 * self.tolerance(value))
    }
}

fn keep_better(best: &mut Arc<Point>, other: &Arc<Point>) {
    if other.value < best.value {
        best.clone_from(other);
    }
}
