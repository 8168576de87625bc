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
//! assert!((model.intercepts()[0] - 10.0).abs() < 1e-9);
//! # Ok::<(), eht_fit::Error>(())
//! ```
//!
//! The default feature `openblas` links the system's OpenBLAS. Without it, link a CBLAS and a
//! LAPACK yourself.

mod blend;
mod dependence;
mod error;
mod fit;
mod hash;
mod intervals;
mod memory;
mod problem;
mod progress;
mod request;
mod run;
mod search;
mod select;
mod solver;

pub use eht_linalg::Matrix;
pub use error::{Error, Result};
pub use fit::Fit;
pub use problem::RowLabels;
pub use request::{Filler, FitSettings, Folds, Proof, Ridge, Select, Split, WeightKind};
pub use select::{Clue, Dependence, Description, End, Interval, Model, Path, Remedy};
pub use solver::{Exact, Search, with_estimated_parameters};
