//! The usual methods for sparse least squares, each a [`Solver`](eht_problems::Solver).
//!
//! All start at 0, keep to the box, and take a ridge. They work from the task's data, so each pays
//! for whatever it sets up.

mod forward;
mod l1;
mod pursuit;
mod refit;
mod run;
mod squares;

pub use forward::{Omp, Stepwise};
pub use l1::{BasisPursuit, Lasso, RelaxedLasso, SoftThresholding};
pub use pursuit::{CoSaMp, Htp, Niht, SubspacePursuit};
pub use refit::Refitter;
pub use squares::{Squares, largest, support, without_rounding};
