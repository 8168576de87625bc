//! A diagonal that lies under a positive definite matrix: G ⪰ diag(d).
//!
//! With H = G⁻¹ and any positive weights w, such as H's diagonal, it takes dⱼ = 1/(t·wⱼ). Here t is a
//! little over the largest eigenvalue of H once entry (i, j) is divided by √(wᵢwⱼ). The power method
//! estimates t, and a Cholesky factor proves it.

use eht_linalg::{Cholesky, dot};

const POWER_STEPS: usize = 24;
const BALANCING_STEPS: usize = 6;
/// The estimate is from below. It is raised by each of these factors in turn, until it is proved.
const SAFETY_FACTORS: [f64; 4] = [1.04, 1.15, 1.5, 4.0];

/// d, which is 0 if none could be proved. `rounding` is the error in G's entries, as a share of the
/// diagonal.
pub(crate) fn diagonal_under(
    gram: &[Vec<f64>],
    factor: &Cholesky,
    weights: &[f64],
    rounding: f64,
) -> Vec<f64> {
    let (size, estimate) = (gram.len(), largest_eigenvalue(factor, weights));
    let doubt = 2.0 * rounding * size as f64;
    for safety in SAFETY_FACTORS {
        let diagonal: Vec<_> = weights.iter().map(|w| 1.0 / (safety * estimate * w)).collect();
        let mut rest = Cholesky::default();
        let stays_definite = |i: usize| {
            let mut row = gram[i][..=i].to_vec();
            row[i] -= diagonal[i] + doubt * row[i];
            row[i] > 0.0 && rest.push(i, &row)
        };
        if (0..size).all(stays_definite) {
            return diagonal;
        }
    }
    vec![0.0; size]
}

/// Weights under which the rows of H have about one norm. A few collinear columns then do not lower
/// d for all the others.
pub(crate) fn balanced(inverse: &[Vec<f64>]) -> Vec<f64> {
    let mut weights: Vec<f64> = (0..inverse.len()).map(|j| inverse[j][j]).collect();
    for _ in 0..BALANCING_STEPS {
        let reciprocals: Vec<f64> = weights.iter().map(|w| 1.0 / w).collect();
        for (weight, row) in weights.iter_mut().zip(inverse) {
            let squares: f64 = row.iter().zip(&reciprocals).map(|(h, it)| h * h * it).sum();
            *weight = (*weight * squares).sqrt();
        }
    }
    weights
}

/// The multiplications that a factor, its inverse diagonal and d take.
pub(crate) fn multiplications(size: usize) -> usize {
    size.pow(3) + 4 * POWER_STEPS * size * (size + 40)
}

fn largest_eigenvalue(factor: &Cholesky, weights: &[f64]) -> f64 {
    let scales: Vec<f64> = weights.iter().map(|w| 1.0 / w.sqrt()).collect();
    // Any start will do that has no pattern in common with the matrix.
    let mut vector: Vec<f64> = (0..scales.len()).map(|j| ((j * j) as f64 + 1.0).sin()).collect();
    let (mut image, mut eigenvalue) = (Vec::new(), 1.0);
    for _ in 0..POWER_STEPS {
        let norm = dot(&vector, &vector).sqrt();
        vector.iter_mut().zip(&scales).for_each(|(entry, scale)| *entry *= scale / norm);
        factor.solve(&vector, &mut image);
        vector = image.iter().zip(&scales).map(|(entry, scale)| entry * scale).collect();
        eigenvalue = dot(&vector, &vector).sqrt();
    }
    eigenvalue
}
