//! The generators of the paper's Examples 2 and 3, their variants, and partial DCT.
//!
//! An instance depends on its [`Design`], a seed and a trial number, and on nothing else. Each
//! part of it comes from a ChaCha stream of its own, so no trial waits on another's draws.
//!
//! ```
//! use eht_core::{Penalty, Problem};
//! use eht_problems::LeastSquares;
//! use eht_problems::generate::{Design, Signal, Trial, regression};
//!
//! let (noise, seed, trial) = (0.05, 1, 0);
//! let design = Design::new(100, 200, 0.05)?.with_signal(Signal::Signs);
//! let sample = regression(Trial::new(design, seed, trial), noise)?;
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
mod ensemble;
mod one_bit;
mod phantom;
mod regression;
mod sample;
mod sparse;

pub use classification::{classification, logistic};
pub use deconvolution::deconvolution;
pub use design::{Correlation, Design, Signal};
pub use draws::{Part, Trial};
pub use ensemble::{Ensemble, Entries};
pub use one_bit::one_bit;
pub use phantom::phantom;
pub use regression::{partial_dct, regression};
pub use sample::Sample;
pub use sparse::sparse;
