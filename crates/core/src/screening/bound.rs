//! Bounds Aᵀs, without reading A, from a few vectors sᵢ whose products are known.
//!
//! For any numbers cᵢ, column j has
//!
//! > |aⱼᵀs − Σcᵢ·aⱼᵀsᵢ| ≤ ‖aⱼ‖·‖s − Σcᵢsᵢ‖.
//!
//! They are chosen by least squares. A poor choice loosens the bound, and cannot break it.

use std::array::from_fn;

use crate::linalg::{dot, norm_from_above};
use crate::point::Point;
use crate::simd::vectorised;

/// Four halve the whole passes of a typical solve, and more gain next to nothing.
const REFERENCES: usize = 4;

/// A reference is left out if the squared sine of its angle to the newer ones is under this.
const DEPENDENT: f64 = 1e-10;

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
        Self { references: from_fn(zeros), products: Default::default(), rest: vec![0.0; rows] }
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
    }

    /// The interval for s = r + damping·(r − r_prev).
    pub fn interval(&mut self, r: &[f64], r_prev: &[f64], damping: f64) -> Interval<'_> {
        let Self { references, products, rest } = self;
        vectorised!(for ((s, r), r_prev) in rest.iter_mut().zip(r).zip(r_prev) {
            *s = r + damping * (r - r_prev);
        });
        let weights =
            solve_normal(*products, references.each_ref().map(|it| dot(&it.slopes, rest)));
        for (reference, weight) in references.iter().zip(weights) {
            vectorised!(rest.iter_mut().zip(&reference.slopes).for_each(|(s, r)| *s -= weight * r));
        }

        // Every product that this stands for is rounded, by at most m·eps times its two norms.
        let norm = |v: &[f64]| norm_from_above(dot(v, v));
        let terms = (0..REFERENCES).map(|i| weights[i].abs() * norm_from_above(products[i][i]));
        let sizes = (1.0 + damping) * norm(r) + damping * norm(r_prev) + terms.sum::<f64>();
        let rounding = 4.0 * (r.len() + 2 * REFERENCES) as f64 * f64::EPSILON * sizes;
        let gradients = references.each_ref().map(|reference| &reference.gradient[..]);
        Interval { gradients, weights, radius: norm(rest) + rounding }
    }
}

/// Solves normal equations by elimination, with a weight of 0 for each dependent vector.
fn solve_normal<const K: usize>(mut matrix: [[f64; K]; K], mut right: [f64; K]) -> [f64; K] {
    let least: [f64; K] = from_fn(|i| DEPENDENT * matrix[i][i]);
    let mut is_used = [false; K];
    for pivot in 0..K {
        let (row, value) = (matrix[pivot], right[pivot]);
        is_used[pivot] = row[pivot] > least[pivot];
        for other in (0..K).filter(|&other| is_used[pivot] && other != pivot) {
            let factor = matrix[other][pivot] / row[pivot];
            matrix[other].iter_mut().zip(row).for_each(|(entry, above)| *entry -= factor * above);
            right[other] -= factor * value;
        }
    }
    from_fn(|i| if is_used[i] { right[i] / matrix[i][i] } else { 0.0 })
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
