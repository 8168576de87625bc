//! A diagonal that lies under a positive definite matrix: G ⪰ diag(d). A Cholesky factor proves each.
//!
//! **By scaling.** With H = G⁻¹ and any positive weights w, such as H's diagonal, dⱼ = 1/(t·wⱼ). Here t
//! is a little over the largest eigenvalue of H once entry (i, j) is divided by √(wᵢwⱼ).
//!
//! **By ascent.** An envelope's slope grows like √dⱼ. So for weights w that say how much each column is
//! used, d maximises Σ wⱼ√dⱼ + ε·ln det(G − diag(d)), one entry at a time, while ε falls (after Dong, 2016).

use eht_linalg::{Cholesky, add_scaled, dot};

use crate::limits::Stop;

const POWER_STEPS: usize = 24;
const BALANCING_STEPS: usize = 6;
/// The estimate is from below. It is raised by each of these factors in turn, until it is proved.
const SAFETY_FACTORS: [f64; 4] = [1.04, 1.15, 1.5, 4.0];
/// An ascent starts from this share of the d before it, which lies well inside.
const FIRST_SHARE: f64 = 0.5;
const ASCENT_SWEEPS: usize = 8;
/// ε in the first and the last sweep, over the mean of wⱼ√dⱼ. A smaller one leaves the descents ill-conditioned.
const BARRIERS: (f64, f64) = (0.5, 0.15);

/// G, by its entries. `rounding` is their error, as a share of the diagonal.
pub(crate) struct Definite<E> {
    pub size: usize,
    pub entry: E,
    pub rounding: f64,
}

impl<E: Fn(usize, usize) -> f64> Definite<E> {
    /// d by scaling, given G's factor. `None` if none could be proved.
    pub fn diagonal_under(
        &self,
        factor: &Cholesky,
        weights: &[f64],
        stop: Stop<'_>,
    ) -> Option<Vec<f64>> {
        let estimate = largest_eigenvalue(factor, weights, stop)?;
        let diagonal =
            |safety: f64| Vec::from_iter(weights.iter().map(|w| 1.0 / (safety * estimate * w)));
        SAFETY_FACTORS.into_iter().map(diagonal).find(|d| self.factor_less(d, stop).is_some())
    }

    /// d by ascent from one that lies under G. `None` if none could be proved.
    pub fn ascent(&self, before: &[f64], weights: &[f64], stop: Stop<'_>) -> Option<Vec<f64>> {
        let mut diagonal = Vec::from_iter(before.iter().map(|d| FIRST_SHARE * d));
        let factor = self.factor_less(&diagonal, stop)?;
        let mut inverse = vec![Vec::new(); self.size];
        for (j, row) in inverse.iter_mut().enumerate() {
            let unit = Vec::from_iter((0..self.size).map(|i| f64::from(i == j)));
            (!stop()).then(|| factor.solve(&unit, row))?;
        }
        for j in 0..self.size {
            // From 0, an entry would have no weight.
            if diagonal[j] == 0.0 {
                diagonal[j] =
                    lower_diagonal(0.5 / (self.size as f64 * inverse[j][j]), j, &mut inverse);
            }
        }
        for sweep in 0..ASCENT_SWEEPS {
            let values = Vec::from_iter(weights.iter().zip(&diagonal).map(|(w, d)| w * d.sqrt()));
            let along = sweep as f64 / (ASCENT_SWEEPS - 1) as f64;
            let share = BARRIERS.0 + along * (BARRIERS.1 - BARRIERS.0);
            let barrier = share * values.iter().sum::<f64>() / self.size as f64;
            for j in (0..self.size).take_while(|_| !stop()) {
                // The best step if w√d is taken for value·ln d.
                let (value, own) = (values[j], inverse[j][j]);
                let step = (value - barrier * own * diagonal[j]) / (own * (value + barrier));
                diagonal[j] += lower_diagonal(step.min(0.5 / own), j, &mut inverse);
            }
        }
        let is_proved =
            diagonal.iter().all(|&d| d > 0.0) && self.factor_less(&diagonal, stop).is_some();
        is_proved.then_some(diagonal)
    }

    /// The factor of G − diag(d), if that is positive definite beyond G's rounding.
    fn factor_less(&self, diagonal: &[f64], stop: Stop<'_>) -> Option<Cholesky> {
        let kept = 1.0 - 2.0 * self.rounding * self.size as f64;
        let entry = |i: usize, k: usize| match (self.entry)(i, k) {
            own if i == k => kept * own - diagonal[i],
            other => other,
        };
        Cholesky::of_definite(&Vec::from_iter(0..self.size), entry, stop)
    }
}

/// Updates the inverse of a matrix whose j-th diagonal entry falls by `step`, and returns that.
fn lower_diagonal(step: f64, j: usize, inverse: &mut [Vec<f64>]) -> f64 {
    let column = inverse[j].clone();
    let factor = step / (1.0 - step * column[j]);
    inverse
        .iter_mut()
        .zip(&column)
        .for_each(|(row, entry)| add_scaled(row, factor * entry, &column));
    step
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

/// The multiplications that a factor, its inverse diagonal and d by scaling take, at a vector loop's pace.
pub(crate) fn multiplications(size: usize) -> usize {
    size.pow(3) / 6 + 4 * POWER_STEPS * size * (size + 40)
}

/// The same for an ascent.
pub(crate) fn ascent_multiplications(size: usize) -> usize {
    (ASCENT_SWEEPS + 2) * size * size * (size + 60) / 2
}

/// By the power method. `None` if it is stopped.
fn largest_eigenvalue(factor: &Cholesky, weights: &[f64], stop: Stop<'_>) -> Option<f64> {
    let scales: Vec<f64> = weights.iter().map(|w| 1.0 / w.sqrt()).collect();
    // Any start will do that has no pattern in common with the matrix.
    let mut vector: Vec<f64> = (0..scales.len()).map(|j| ((j * j) as f64 + 1.0).sin()).collect();
    let (mut image, mut eigenvalue) = (Vec::new(), 1.0);
    for _ in 0..POWER_STEPS {
        if weights.len() < factor.members.len() || stop() {
            return None;
        }
        let norm = dot(&vector, &vector).sqrt();
        vector.iter_mut().zip(&scales).for_each(|(entry, scale)| *entry *= scale / norm);
        factor.solve(&vector, &mut image);
        vector = image.iter().zip(&scales).map(|(entry, scale)| entry * scale).collect();
        eigenvalue = dot(&vector, &vector).sqrt();
    }
    Some(eigenvalue)
}

#[cfg(test)]
mod tests {
    use eht_linalg::gram_of;
    use eht_linalg::lapack::eigenvalues;

    use super::*;

    #[test]
    fn an_ascent_finds_curvature_beside_dependent_levels_and_stays_under_the_matrix() {
        let level = |j: usize| Vec::from_iter((0..60).map(|i| f64::from(i % 3 == j) - 1.0 / 3.0));
        let other = |j: usize| Vec::from_iter((0..60).map(|i| ((i * i * (j + 2)) as f64).sin()));
        let (size, ridge) = (20, 1e-3);
        let mut gram = gram_of(&Vec::from_iter((0..3).map(level).chain((3..size).map(other))));
        (0..size).for_each(|j| gram[j][j] += ridge);
        let definite = Definite { size, entry: |i: usize, k: usize| gram[i][k], rounding: 1e-15 };
        let diagonal = definite.ascent(&vec![ridge; size], &vec![1.0; size], &|| false).unwrap();
        assert!(diagonal[3..].iter().all(|&d| d > 1000.0 * ridge), "{diagonal:?}");
        (0..size).for_each(|j| gram[j][j] -= diagonal[j]);
        assert!(eigenvalues(gram.concat(), size).unwrap()[0] > 0.0);
    }
}
