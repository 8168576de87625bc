//! Bounds Aᵀs, without reading A, from a few vectors sᵢ whose products are known.
//!
//! For any numbers cᵢ, column j has
//!
//! > |aⱼᵀs − Σcᵢ·aⱼᵀsᵢ| ≤ ‖aⱼ‖·‖s − Σcᵢsᵢ‖.
//!
//! The cᵢ are chosen by least squares. A poor choice loosens the bound, and cannot break it.

use std::array::from_fn;

use crate::linalg::{Cholesky, add_scaled, dot, norm_from_above};
use crate::point::Point;
use crate::simd::vectorised;

/// Four references halve the whole passes over A in a typical solve. More gain next to nothing.
const REFERENCES: usize = 4;

/// The slopes and the whole gradient of an earlier point.
struct Reference {
    slopes: Vec<f64>,
    gradient: Vec<f64>,
}

pub(super) struct Bound {
    /// The newest first. All start as zeros, whose product is known.
    references: [Reference; REFERENCES],
    /// The products of their slopes with each other.
    products: [[f64; REFERENCES]; REFERENCES],
    factor: Cholesky,
    /// The weights of the references that the factor took.
    solution: Vec<f64>,
    /// s, and then its part outside their span.
    rest: Vec<f64>,
}

/// aⱼᵀs lies within ‖aⱼ‖·`radius` of the weighted sum of the gradients' entries j.
pub(super) struct Interval<'a> {
    pub gradients: [&'a [f64]; REFERENCES],
    pub weights: [f64; REFERENCES],
    pub radius: f64,
}

impl Bound {
    pub fn new((rows, columns): (usize, usize)) -> Self {
        let zeros = |_| Reference { slopes: vec![0.0; rows], gradient: vec![0.0; columns] };
        let products = [[0.0; REFERENCES]; REFERENCES];
        let (factor, solution) = (Cholesky::new(&products, 0..0), Vec::with_capacity(REFERENCES));
        Self { references: from_fn(zeros), products, factor, solution, rest: vec![0.0; rows] }
    }

    /// Takes a point with a whole gradient in place of the oldest reference.
    pub fn remember(&mut self, point: &Point) {
        if self.references.iter().any(|known| known.slopes == point.slopes) {
            return;
        }
        self.references.rotate_right(1);
        self.references[0].slopes.copy_from_slice(&point.slopes);
        self.references[0].gradient.copy_from_slice(&point.gradient);
        let slopes = self.references.each_ref().map(|reference| &reference.slopes);
        self.products = slopes.map(|a| slopes.map(|b| dot(a, b)));
        self.factor.refactor(&self.products, 0..REFERENCES);
    }

    /// The interval for s = r + damping·(r − r_prev).
    pub fn interval(&mut self, r: &[f64], r_prev: &[f64], damping: f64) -> Interval<'_> {
        let Self { references, products, factor, solution, rest } = self;
        vectorised!(for ((s, r), r_prev) in rest.iter_mut().zip(r).zip(r_prev) {
            *s = r + damping * (r - r_prev);
        });
        factor.solve(&references.each_ref().map(|it| dot(&it.slopes, rest)), solution);
        let mut weights = [0.0; REFERENCES];
        for (&i, &weight) in factor.members.iter().zip(&*solution) {
            weights[i] = weight;
            add_scaled(rest, -weight, &references[i].slopes);
        }

        // A computed product of two m-vectors is off by at most m·eps times their norms. The
        // radius allows for that in every product that the bound uses or replaces.
        let norm = |v: &[f64]| norm_from_above(dot(v, v));
        let terms = (0..REFERENCES).map(|i| weights[i].abs() * norm_from_above(products[i][i]));
        let sizes = norm(r) + damping.abs() * (norm(r) + norm(r_prev)) + terms.sum::<f64>();
        let rounding = 4.0 * (r.len() + 2 * REFERENCES) as f64 * f64::EPSILON * sizes;
        let gradients = references.each_ref().map(|reference| &reference.gradient[..]);
        Interval { gradients, weights, radius: norm(rest) + rounding }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Wrong weights would only slow a solve, so no other test would see them.
    #[test]
    fn a_combination_of_the_references_is_known_to_rounding() {
        let mut bound = Bound::new((3, 1));
        for (slopes, product) in
            [([1.0, 2.0, 0.0], 5.0), ([2.0, 4.0, 0.0], 10.0), ([1.0, 0.0, 1.0], 4.0)]
        {
            let mut point = Point::new(vec![0.0], 3);
            (point.slopes, point.gradient) = (slopes.to_vec(), vec![product]);
            bound.remember(&point);
        }
        // The column is (1, 2, 3), and s = (1, 6, −2).
        let Interval { gradients, weights, radius } =
            bound.interval(&[1.0, 3.0, -1.0], &[1.0, 0.0, 0.0], 1.0);
        let centre: f64 = gradients.iter().zip(weights).map(|(g, weight)| weight * g[0]).sum();
        assert!((centre - 7.0).abs() < 1e-12 && radius < 1e-11, "{centre} ± {radius}");
    }
}
