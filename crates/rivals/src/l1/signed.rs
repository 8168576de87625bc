//! The lasso at one weight μ, for any smooth loss.
//!
//! Once the sign of each column is fixed, μ‖x‖₁ is linear, and Newton's method solves the rest. Each
//! round then adds the columns whose correlation is furthest over μ, with the sign of that.

use crate::constraints::union;
use crate::model::{Model, Piece, minimise};
use crate::run::Point;

/// The columns that a round adds: as many as the support has, and at least this many.
const LEAST_ADDED: usize = 8;
/// A correlation counts as over μ only by this share of it.
const ACCURACY: f64 = 1e-8;
const MOST_ROUNDS: usize = 50;

/// x(μ), from a point near it.
pub(super) fn solve(model: &dyn Model, weight: f64, mut at: Point) -> Point {
    let constraints = model.constraints();
    for round in 0..MOST_ROUNDS {
        let entering = constraints.entering_correlations(&at.x, &at.correlations);
        let excess = |g: &f64| (g.abs() - (1.0 + ACCURACY) * weight).max(0.0);
        let columns = constraints.support(&at.x);
        let excesses = Vec::from_iter(entering.iter().map(excess));
        let added = constraints.largest(&excesses, columns.len().max(LEAST_ADDED));
        if added.is_empty() && round > 0 {
            break;
        }
        let piece = |j: usize| {
            let (lower, upper) = constraints.bounds(j);
            let is_positive = if at.x[j] == 0.0 { entering[j] > 0.0 } else { at.x[j] > 0.0 };
            let (range, slope) = match is_positive {
                _ if j >= constraints.columns => ((lower, upper), 0.0),
                true => ((0.0, upper), weight),
                false => ((lower, 0.0), -weight),
            };
            Piece { coordinate: j, range, slope }
        };
        let coordinates = constraints.with_intercept(&union(&columns, &added));
        let x = minimise(model, &Vec::from_iter(coordinates.into_iter().map(piece)), &at.x);
        if x == at.x {
            break;
        }
        at = Point::new(model, x);
    }
    at
}
