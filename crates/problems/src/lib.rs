//! Losses for [`eht_core`], and seeded generators of test problems.
//!
//! ```
//! use eht_core::{Penalty, Problem};
//! use eht_problems::LeastSquares;
//! use ndarray::array;
//!
//! let a = array![[1.0, 0.0], [0.0, 1.0], [1.0, 1.0]];
//! let loss = LeastSquares::new(&a, [2.0, 0.01, 2.0])?;
//! let solution = Problem::new(&loss, Penalty::new(2, 0.5, 0.5)?)?.solve()?;
//! assert!((solution.x()[0] - 2.0).abs() < 1e-6);
//! assert_eq!(solution.x()[1], 0.0);
//! # Ok::<(), eht_core::Error>(())
//! ```
//!
//! A matrix is [anything that converts](eht_core::IntoOperator): dense, sparse or matrix-free.
//!
//! The default feature `openblas` links the system's OpenBLAS. Without it, link a CBLAS and a
//! LAPACK yourself.

mod dct;
pub mod generate;
mod gram;
mod least_squares;
mod linear;
mod lipschitz;
mod logistic;
mod quadratic;
mod ridge;

pub use dct::PartialDct;
pub use least_squares::LeastSquares;
pub use lipschitz::squared_norm;
pub use logistic::Logistic;
pub use quadratic::Quadratic;
pub use ridge::Ridge;

fn dot(a: &[f64], b: &[f64]) -> f64 {
    ndarray::aview1(a).dot(&ndarray::aview1(b))
}

/// sum += weight·terms.
fn add(sum: &mut [f64], weight: f64, terms: &[f64]) {
    sum.iter_mut().zip(terms).for_each(|(sum, term)| *sum += weight * term);
}
