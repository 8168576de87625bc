//! The best sparse model of each size, for quantities, classes, counts or survival times.
//!
//! A beam search over adds, drops and swaps of columns finds them. A [`Fit`] states the task, and
//! running it gives a [`Path`] with a [`Model`] for each size. Coefficients and bounds are in the
//! data's own units. Branch and bound then tries to
//! [prove](Proof) them. [`Search`] and [`Exact`] are the same two as solvers of one problem.
//!
//! ```
//! use eht_fit::Fit;
//! use ndarray::Array2;
//!
//! let a = Array2::from_shape_fn((50, 8), |(i, j)| ((i * (j + 1)) as f64).sin());
//! let y = 3.0 * &a.column(1) - 2.0 * &a.column(6) + 10.0;
//!
//! let path = Fit::least_squares(&a, y)?.run()?;
//! let model = path.selected();
//! assert_eq!(model.columns(), [1, 6]);
//! assert!((model.intercept() - 10.0).abs() < 1e-9);
//! # Ok::<(), eht_fit::Error>(())
//! ```
//!
//! The default feature `openblas` links the system's OpenBLAS. Without it, link a CBLAS and a
//! LAPACK yourself.

mod along_rows;
mod assignment;
mod blend;
mod by_rows;
mod checks;
mod coefficients;
mod collinear;
mod criteria;
mod derivatives;
mod describe;
mod design;
mod dispersion;
mod entries;
mod error;
mod exact_problem;
mod fit;
mod folds;
mod groups;
mod hash;
mod held_out;
mod hessian;
mod matrix;
mod memory;
mod model;
mod noise;
mod objective;
mod outliers;
mod panel;
mod parallel;
mod path;
mod plan;
mod prepare;
mod progress;
mod proof;
mod prove;
mod refit;
mod ridge;
mod ridge_term;
mod run;
mod scaling;
mod search;
mod select;
mod separation;
mod settings;
mod shared_hessian;
mod sizes;
mod solver;
mod strength;
mod subsets;
mod unscale;
mod validation;
mod weights;

#[doc(hidden)]
pub use describe::Description;
pub use error::{Error, Result};
pub use fit::{Filler, Fit};
pub use folds::{Folds, Split};
pub use matrix::Matrix;
pub use model::Model;
pub use path::{End, Path};
pub use progress::Progress;
pub use proof::Proof;
pub use select::Select;
pub use settings::{FitSettings, Ridge, WeightKind};
pub use solver::{Exact, Search, with_estimated_parameters};
