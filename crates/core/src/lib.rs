//! Hard thresholding methods for
//!
//! > minimise F(x) = f(x) + λ₁‖x₊‖₀ + λ₂‖x₋‖₀ over a box l ≤ x ≤ u that holds 0,
//!
//! where f is convex with a Lipschitz gradient, and ‖x‖₀ may also be [limited](Penalty::with_size).
//! The main one, [`Eht`], is from Wu, Wei and Bian,
//! *Extrapolated Hard Thresholding Algorithms with Finite Length for Composite ℓ0 Penalized
//! Problems* (arXiv:2501.08719), called "the paper" throughout.
//!
//! A [`Problem`] joins a [`Loss`] to a [`Penalty`]. [`solve`] runs a [`Method`] on it and returns
//! an [`Answer`]. The crate `eht-problems` has the usual losses.
//!
//! ```
//! use eht_core::{FnLoss, Penalty, Problem, Status};
//!
//! // f(x) = ½‖x − c‖²: only the entries of c above √(2λ) are worth their penalty.
//! let c = [3.0, 0.1, -2.0];
//! let value = |x: &[f64]| x.iter().zip(c).map(|(x, c)| 0.5 * (x - c) * (x - c)).sum();
//! let gradient = |x: &[f64], out: &mut [f64]| (0..3).for_each(|j| out[j] = x[j] - c[j]);
//! let loss = FnLoss::new(3, value, gradient);
//!
//! let solution = Problem::new(&loss, Penalty::new(3, 0.5, 0.5)?)?.solve()?;
//! assert_eq!(solution.status(), Status::Stationary);
//! assert_eq!(solution.nonzeros(), 2);
//! # Ok::<(), eht_core::Error>(())
//! ```
//!
//! | To | Read |
//! |---|---|
//! | state and solve a problem | [`Penalty`], [`Problem`], [`solve`], [`Options`], [`Answer`] |
//! | take the default method | [`Auto`] |
//! | run the paper's Algorithms 1 and 2 | [`Eht`] |
//! | run our extensions | [`Adaptive`], [`Continuation`] |
//! | run a rival | [`Iht`], [`Aht`], [`Fista`], [`IhtLineSearch`], [`Nmapg`], [`Refit`], [`CoordinateDescent`] |
//! | see every iterate | [`Observer`] |
//! | show progress, or cancel | [`Control`] |
//! | use BLAS for every product | [`BlasMatrix`] |
//! | write a method | [`Method`], [`Stepper`], [`Context`]; for speed, [`Context::screen`] |
//! | write the loop yourself | [`Session`] |
//! | write a loss | [`FnLoss`], or [`Loss`] and [`Evaluator`]; for speed, [`LinearModel`] and [`Coordinates`] |
//! | write a matrix-free map | [`Operator`]; for speed, [`Columns`] |
//!
//! The default feature `openblas` links the system's OpenBLAS. Without it, link a CBLAS and a LAPACK
//! yourself.

mod answer;
mod checks;
mod composite;
mod context;
mod control;
mod description;
mod driver;
mod energy;
mod error;
mod loss;
mod method;
mod methods;
mod observer;
mod options;
mod penalty;
mod point;
mod problem;
mod screening;
mod session;
mod units;
mod values;

pub use answer::{Answer, Effort, Status};
pub use composite::Composite;
pub use context::{Context, ScreenedGradients};
pub use control::{Control, Progress};
pub use description::{Described, Description, Parameter, ParameterKind};
pub use eht_linalg::openblas::set_blas_threads;
pub use eht_linalg::{BlasMatrix, Columns, Matrix, Operator, SymmetricMatrix};
pub use error::{Error, Result};
pub use loss::{Coordinates, Evaluator, FnLoss, LinearModel, Loss, Request};
pub use method::{Method, Step, Stepper};
pub use methods::{
    Adaptive, Aht, Auto, Continuation, CoordinateDescent, Eht, Fista, Iht, IhtLineSearch, Nmapg,
    Refit,
};
pub use observer::{Iterate, Observer, show_point};
pub use options::{Options, StopRule};
pub use penalty::Penalty;
pub use problem::{Problem, solve};
pub use screening::Thresholding;
pub use session::Session;
pub use values::Values;
