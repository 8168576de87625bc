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
//! A matrix is [anything that converts](eht_core::Matrix): dense, sparse or matrix-free.
//!
//! | To | Read |
//! |---|---|
//! | take a usual loss | [`LeastSquares`], [`MeanLoss`] with [`family::Binomial`], [`Quadratic`], [`Ridge`] |
//! | write a loss of Ax once, for solves and fits | [`family`], [`MeanLoss`] |
//! | generate test problems | [`generate`] |
//! | write a solver that is not a [`Method`](eht_core::Method) | [`Solver`] |
//!
//! The default feature `openblas` links the system's OpenBLAS. Without it, link a CBLAS and a
//! LAPACK yourself.

mod data;
mod dct;
mod failure;
pub mod family;
pub mod generate;
mod gram;
mod haar;
mod least_squares;
mod linear;
mod linear_coordinates;
mod lipschitz;
mod mean_loss;
mod quadratic;
mod radial;
mod ridge;
mod solver;
mod task;

pub use data::{LossData, LossKind, OwnLoss, Products};
pub use dct::PartialDct;
pub use eht_core::{Answer, Effort};
pub use failure::Failure;
pub use gram::USUAL_GRADIENTS;
pub use least_squares::LeastSquares;
pub use lipschitz::squared_norm;
pub use mean_loss::MeanLoss;
pub use quadratic::Quadratic;
pub use radial::RadialWavelets;
pub use ridge::Ridge;
pub use solver::{Form, Solver};
pub use task::{Grid, Task};
