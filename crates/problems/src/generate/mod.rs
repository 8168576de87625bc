//! The generators of the paper's Examples 2 and 3, their variants, and partial DCT.
//!
//! An instance depends on its [`Design`], a seed and a trial number, and on nothing else. Each
//! part of it comes from a ChaCha stream of its own, so no trial waits on another's draws.
//!
//! ```
//! use eht_core::{Penalty, Problem};
//! use eht_problems::LeastSquares;
//! use eht_problems::generate::{Design, Signal};
//!
//! let (noise, seed, trial) = (0.05, 1, 0);
//! let design = Design::new(100, 200, 0.05)?.with_signal(Signal::Signs);
//! let sample = design.regression(noise, seed, trial)?;
//!
//! let loss = LeastSquares::new(sample.a(), sample.response())?;
//! let solution = Problem::new(&loss, Penalty::new(200, 0.5, 0.5)?)?.solve()?;
//! assert_eq!(solution.nonzeros(), 10);
//! # Ok::<(), eht_core::Error>(())
//! ```

mod classification;
mod deconvolution;
mod design;
mod draws;
mod one_bit;
mod phantom;
mod regression;
mod sample;
mod sparse;

pub use design::{Correlation, Design, Signal};
pub use sample::Sample;
#[doc(hidden)]
pub use {design::Part, phantom::phantom};
