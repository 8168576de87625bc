//! The least squares problem that stands for the loss near one point x⁰, the *anchor*.
//!
//! With the rows' curvatures C and slopes r there, the gradient at a nearby x is about
//!
//! > ZᵀCZx − Zᵀ(CZx⁰ − r).
//!
//! So the supports near an anchor are all estimated from the rows of one Gram matrix ZᵀCZ. For least
//! squares C holds the weights, and this is exact everywhere.

use std::collections::BTreeMap;

use super::beams::Support;
use crate::problem::{Objective, Point};

/// An anchor serves supports whose scaled coefficients are within this distance of its own. The
/// scores then differ by about as much, and the slopes by its square.
const REACH: f64 = 0.15;

pub(super) struct Anchor {
    point: Point,
    /// C, unless it is the weights.
    pub curvatures: Option<Vec<f64>>,
    /// CZx⁰ − r.
    pub response: Vec<f64>,
}

impl Anchor {
    /// One that serves this support.
    pub fn new(objective: &Objective<'_>, support: &Support) -> Self {
        let point = if objective.is_quadratic() { Point::default() } else { support.point() };
        let rows = objective.evaluate(&point.coefficients, &point.x);
        let scores = objective.scores(&point.coefficients, &point.x);
        let by_row = scores.iter().zip(objective.loss.curvatures(&rows)).zip(&rows.slopes);
        let response = by_row.map(|((z, curvature), slope)| curvature * z - slope).collect();
        Self { point, curvatures: rows.curvatures, response }
    }

    pub fn serves(&self, support: &Support) -> bool {
        if self.curvatures.is_none() {
            return true;
        }
        let mut gaps: BTreeMap<_, _> =
            support.columns.iter().zip(support.x.iter().copied()).collect();
        for (j, x) in self.point.coefficients.iter().zip(&self.point.x) {
            *gaps.entry(j).or_default() -= x;
        }
        gaps.values().map(|gap| gap * gap).sum::<f64>() <= REACH * REACH
    }
}
