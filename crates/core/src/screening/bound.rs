//! Bounds Aᵀs, without reading A, from a few vectors sᵢ whose products are known.
//!
//! For any numbers cᵢ, column j has
//!
//! > |aⱼᵀs − Σcᵢ·aⱼᵀsᵢ| ≤ ‖aⱼ‖·‖s − Σcᵢsᵢ‖.
//!
//! The cᵢ are chosen by least squares. A poor choice loosens the bound, and cannot break it.
//!
//! Some of the products may be with a coarse column âⱼ in place of aⱼ. The bound then grows by
//! ‖aⱼ − âⱼ‖·‖Σcᵢsᵢ‖, with the sum over those alone.

use std::array::from_fn;

use eht_linalg::{Cholesky, Estimates, add_scaled, dot, norm_from_above, vectorised};

/// Four references halve the whole passes over A in a typical solve. More gain next to nothing.
const REFERENCES: usize = 4;
/// Slopes are much the same if the square of their distance is under this share of their own.
const ALIKE: f64 = 1e-4;

/// The slopes of an earlier point, and their product with every column.
struct Reference {
    slopes: Vec<f64>,
    gradient: Vec<f64>,
    is_coarse: bool,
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
    /// Each ‖aⱼ − âⱼ‖, or 0 until there is a coarse reference.
    errors: Vec<f64>,
}

/// aⱼᵀs lies within ‖aⱼ‖·`radius` + `errors[j]`·`coarse_norm` of the weighted sum of the gradients' entries j.
pub(super) struct Interval<'a> {
    pub gradients: [&'a [f64]; REFERENCES],
    pub weights: [f64; REFERENCES],
    pub radius: f64,
    pub errors: &'a [f64],
    pub coarse_norm: f64,
}

impl Bound {
    pub fn new((rows, columns): (usize, usize)) -> Self {
        let zeros = |_| Reference {
            slopes: vec![0.0; rows],
            gradient: vec![0.0; columns],
            is_coarse: false,
        };
        let products = [[0.0; REFERENCES]; REFERENCES];
        let (factor, solution) = (Cholesky::new(&products, 0..0), Vec::with_capacity(REFERENCES));
        Self {
            references: from_fn(zeros),
            products,
            factor,
            solution,
            rest: vec![0.0; rows],
            errors: vec![0.0; columns],
        }
    }

    /// Takes slopes and their true products as a reference, and returns whether it is a new one.
    pub fn remember(&mut self, slopes: &[f64], products: &[f64]) -> bool {
        let is_new = self.references.iter().all(|known| known.is_coarse || known.slopes != slopes);
        if is_new {
            // Beside these, an estimate for much the same slopes would only add its error.
            let (newest, square) = (&self.references[0], dot(slopes, slopes));
            let distance = self.products[0][0] - 2.0 * dot(&newest.slopes, slopes) + square;
            self.insert(slopes, products, false, newest.is_coarse && distance <= ALIKE * square);
        }
        is_new
    }

    /// The same with estimates.
    pub fn remember_coarse(&mut self, estimates: &Estimates) {
        self.errors.copy_from_slice(&estimates.errors);
        self.insert(&estimates.vector, &estimates.products, true, false);
    }

    /// In place of the oldest reference, or else of the newest.
    fn insert(&mut self, slopes: &[f64], products: &[f64], is_coarse: bool, replaces_newest: bool) {
        if !replaces_newest {
            self.references.rotate_right(1);
        }
        self.references[0].slopes.copy_from_slice(slopes);
        self.references[0].gradient.copy_from_slice(products);
        self.references[0].is_coarse = is_coarse;
        let slopes = self.references.each_ref().map(|reference| &reference.slopes);
        self.products = slopes.map(|a| slopes.map(|b| dot(a, b)));
        self.factor.refactor(&self.products, 0..REFERENCES);
    }

    /// The interval for s = r + damping·(r − r_prev).
    pub fn interval(&mut self, r: &[f64], r_prev: &[f64], damping: f64) -> Interval<'_> {
        let Self { references, products, factor, solution, rest, errors } = self;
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
        let radius = norm(rest) + rounding;

        let mut coarse_norm = 0.0;
        if references.iter().any(|reference| reference.is_coarse) {
            rest.fill(0.0);
            for (reference, &weight) in references.iter().zip(&weights).filter(|it| it.0.is_coarse)
            {
                add_scaled(rest, weight, &reference.slopes);
            }
            coarse_norm = norm(rest) + rounding;
        }
        Interval { gradients, weights, radius, errors, coarse_norm }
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
            bound.remember(&slopes, &[product]);
        }
        // The column is (1, 2, 3), and s = (1, 6, −2).
        let Interval { gradients, weights, radius, .. } =
            bound.interval(&[1.0, 3.0, -1.0], &[1.0, 0.0, 0.0], 1.0);
        let centre: f64 = gradients.iter().zip(weights).map(|(g, weight)| weight * g[0]).sum();
        assert!((centre - 7.0).abs() < 1e-12 && radius < 1e-11, "{centre} ± {radius}");
    }
}
