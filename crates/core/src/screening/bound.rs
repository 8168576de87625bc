//! Bounds Aᵀs, without reading A, from two vectors s₁ and s₂ whose products are known.
//!
//! For any numbers c₁ and c₂, column j has
//!
//! > |aⱼᵀs − c₁·aⱼᵀs₁ − c₂·aⱼᵀs₂| ≤ ‖aⱼ‖·‖s − c₁s₁ − c₂s₂‖.
//!
//! They are chosen by least squares. A poor choice loosens the bound, and cannot break it.

use crate::linalg::{dot, norm_from_above};
use crate::point::Point;
use crate::simd::vectorised;

/// Two vectors closer to parallel than this, as the squared sine of their angle, count as one.
const PARALLEL: f64 = 1e-10;

/// The slopes and the whole gradient of an earlier point.
#[derive(Clone)]
struct Reference {
    slopes: Vec<f64>,
    gradient: Vec<f64>,
    square: f64,
}

pub(super) struct Bound {
    /// The newer first. Both start as zeros, whose product is known.
    references: [Reference; 2],
    /// s, and then its part outside the span of the references.
    rest: Vec<f64>,
}

/// aⱼᵀs lies within ‖aⱼ‖·`radius` of the weighted sum of the gradients' entries j.
pub(super) struct Interval<'a> {
    pub gradients: [&'a [f64]; 2],
    pub weights: [f64; 2],
    pub radius: f64,
}

impl Bound {
    pub fn new((rows, columns): (usize, usize)) -> Self {
        let zeros =
            || Reference { slopes: vec![0.0; rows], gradient: vec![0.0; columns], square: 0.0 };
        Self { references: [zeros(), zeros()], rest: vec![0.0; rows] }
    }

    /// Takes a point with a whole gradient in place of the older reference.
    pub fn remember(&mut self, point: &Point) {
        if self.references[0].slopes == point.slopes {
            return;
        }
        self.references.swap(0, 1);
        let newer = &mut self.references[0];
        newer.slopes.copy_from_slice(&point.slopes);
        newer.gradient.copy_from_slice(&point.gradient);
        newer.square = dot(&newer.slopes, &newer.slopes);
    }

    /// The interval for s = r + damping·(r − r_prev).
    pub fn interval(&mut self, r: &[f64], r_prev: &[f64], damping: f64) -> Interval<'_> {
        let Self { references: [newer, older], rest } = self;
        vectorised!(for ((s, r), r_prev) in rest.iter_mut().zip(r).zip(r_prev) {
            *s = r + damping * (r - r_prev);
        });
        let weights = nearest_combination(newer, older, rest);
        vectorised!(for ((s, s1), s2) in rest.iter_mut().zip(&newer.slopes).zip(&older.slopes) {
            *s -= weights[0] * s1 + weights[1] * s2;
        });

        // Every product that this stands for is rounded, by at most m·eps times its two norms.
        let norm = |v: &[f64]| norm_from_above(dot(v, v));
        let sizes = (1.0 + damping) * norm(r)
            + damping * norm(r_prev)
            + weights[0].abs() * norm_from_above(newer.square)
            + weights[1].abs() * norm_from_above(older.square);
        let rounding = 4.0 * (r.len() + 4) as f64 * f64::EPSILON * sizes;
        let gradients = [&newer.gradient[..], &older.gradient[..]];
        Interval { gradients, weights, radius: norm(rest) + rounding }
    }
}

/// The weights that bring two references nearest to s, by Gram–Schmidt.
fn nearest_combination(newer: &Reference, older: &Reference, s: &[f64]) -> [f64; 2] {
    if newer.square == 0.0 {
        return [0.0; 2];
    }
    let cross = dot(&older.slopes, &newer.slopes);
    let (s_along, older_along) = (dot(s, &newer.slopes) / newer.square, cross / newer.square);
    let older_across = older.square - older_along * cross;
    if older_across <= PARALLEL * older.square {
        return [s_along, 0.0];
    }
    let second = (dot(s, &older.slopes) - s_along * cross) / older_across;
    [s_along - second * older_along, second]
}
