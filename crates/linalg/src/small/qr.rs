//! The QR factors of some vectors, by Gram–Schmidt with a second pass.
//!
//! A Cholesky factor of their Gram matrix is the same R, but loses a vector that lies within 10⁻⁶
//! of the span of the others. This keeps it down to the rounding of the vectors themselves.

use super::cholesky::Cholesky;
use crate::kernels::{add_scaled, dot};

/// A vector counts as a combination of the earlier ones within this share of its norm.
pub const QR_DEPENDENT: f64 = 1e-10;
/// So it does within this many times the rounding of the vectors that it would be made of.
const ROUNDINGS: f64 = 30.0;

/// An orthonormal basis that grows by a vector at a time.
#[derive(Clone, Default)]
pub struct Qr {
    /// Rᵀ, for the vectors that were taken.
    pub factor: Cholesky,
    basis: Vec<Vec<f64>>,
    roundings: Vec<f64>,
    is_to_rounding: bool,
}

/// A vector, split into its part in the basis and the rest.
pub struct Projected {
    /// Its coordinates in the basis.
    pub coordinates: Vec<f64>,
    /// The rest, or `None` if that is only rounding.
    pub rest: Option<Vec<f64>>,
}

impl Qr {
    /// An empty basis for which only rounding makes a vector dependent, and not [`QR_DEPENDENT`].
    pub fn to_rounding() -> Self {
        Self { is_to_rounding: true, ..Self::default() }
    }

    /// Takes the vector under this index, unless it depends on the earlier ones, and returns its
    /// coordinates. `rounding` is the norm of the error in its entries.
    pub fn push(&mut self, index: usize, vector: Vec<f64>, rounding: f64) -> Vec<f64> {
        let Projected { mut coordinates, rest } = self.project(vector, rounding);
        if let Some(mut rest) = rest {
            let distance = dot(&rest, &rest).sqrt();
            rest.iter_mut().for_each(|entry| *entry /= distance);
            coordinates.push(distance);
            self.factor.push_row(index, &coordinates);
            self.basis.push(rest);
            self.roundings.push(rounding);
        }
        coordinates
    }

    /// Splits a vector whose entries have an error of the norm `rounding`.
    pub fn project(&self, vector: Vec<f64>, rounding: f64) -> Projected {
        let norm = dot(&vector, &vector).sqrt();
        let (coordinates, vector) = self.split(vector);
        let mut weights = coordinates.clone();
        self.factor.backward(&mut weights);
        let inherited: f64 = weights.iter().zip(&self.roundings).map(|(w, it)| w.abs() * it).sum();
        let share = if self.is_to_rounding { 0.0 } else { QR_DEPENDENT };
        let least = (share * norm).max(ROUNDINGS * (rounding + inherited));
        let rest = (dot(&vector, &vector).sqrt() > least).then_some(vector);
        Projected { coordinates, rest }
    }

    /// A vector's coordinates in the basis, and the rest of it, however small.
    pub fn split(&self, mut vector: Vec<f64>) -> (Vec<f64>, Vec<f64>) {
        let mut coordinates = vec![0.0; self.basis.len()];
        for _ in 0..2 {
            for (coordinate, direction) in coordinates.iter_mut().zip(&self.basis) {
                let length = dot(direction, &vector);
                add_scaled(&mut vector, -length, direction);
                *coordinate += length;
            }
        }
        (coordinates, vector)
    }
}
