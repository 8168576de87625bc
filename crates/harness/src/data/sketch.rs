//! A few numbers that tell one instance from another, and that rounding hardly changes.
//!
//! A checksum differs between two machines whose BLAS has drawn the same matrix to 15 digits. So for fixed
//! vectors u and v, each vector w of the instance, such as Av or b, gives its norm and uᵀw/‖u‖.

use eht_core::{Penalty, Problem};
use eht_linalg::dot;
use eht_problems::{LossData, LossKind};

/// A relative difference that another machine's rounding can explain.
pub(crate) const ROUNDING: f64 = 1e-9;

/// Numbers between −1 and 1 that are nowhere near 0 and have no pattern.
fn probe(length: usize) -> Vec<f64> {
    let entry = |i: usize| {
        let share =
            ((i as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 11) as f64 / 2_f64.powi(53);
        if share < 0.5 { share - 1.0 } else { share }
    };
    (0..length).map(entry).collect()
}

/// The norm of a vector, and its length along the probe.
fn summary(vector: &[f64]) -> [f64; 2] {
    let u = probe(vector.len());
    [dot(vector, vector).sqrt(), dot(&u, vector) / dot(&u, &u).sqrt().max(1.0)]
}

/// Of the rows for training, validation and testing, and of the problem's terms.
pub(crate) fn sketch(parts: [Option<&LossData>; 3], problem: Option<&Problem>) -> Vec<f64> {
    let mut vectors = Vec::new();
    for rows in parts {
        let product = rows.map(|rows| rows.matrix.times(&probe(rows.matrix.shape().1)));
        vectors.extend([
            product.unwrap_or_default(),
            rows.map(|it| it.response.clone()).unwrap_or_default(),
        ]);
    }
    let own = parts[0].filter(|train| matches!(train.kind, LossKind::Own(_))).and(problem);
    vectors
        .push(own.and_then(|problem| problem.gradient(problem.start()).ok()).unwrap_or_default());
    vectors.push(parts[0].map(|train| train.ridge.clone()).unwrap_or_default());
    let terms = |of: fn(&Penalty) -> &[f64]| problem.map_or(&[][..], |it| of(it.penalty()));
    vectors.extend([Penalty::lambda_pos, Penalty::lambda_neg].map(|of| terms(of).to_vec()));
    // A bound may be infinite.
    let bounded =
        |bounds: &[f64]| bounds.iter().map(|bound| bound.asinh().clamp(-1e3, 1e3)).collect();
    vectors.extend([Penalty::lower, Penalty::upper].map(|of| bounded(terms(of))));
    vectors.push(problem.map(|it| it.start().to_vec()).unwrap_or_default());
    vectors.iter().flat_map(|vector| summary(vector)).collect()
}

/// Whether two sketches are of one instance.
pub(crate) fn are_alike(first: &[f64], second: &[f64]) -> bool {
    let agree = |(a, b): (&[f64], &[f64])| {
        let is_near =
            |i: usize| a[i].to_bits() == b[i].to_bits() || (a[i] - b[i]).abs() <= ROUNDING * a[0];
        (0..a.len()).all(is_near)
    };
    first.len() == second.len() && first.chunks(2).zip(second.chunks(2)).all(agree)
}
