//! The usual methods for sparse problems, each a [`Solver`](eht_problems::Solver).
//!
//! All start at the empty model, keep to the box, and take a ridge. Most work on a [`Model`], and so
//! take any smooth loss. They work from the task's data, so each pays for whatever it sets up.

mod bayes;
mod constraints;
mod debias;
mod forward;
mod l1;
mod model;
mod newton;
mod pursuit;
mod refit;
mod run;
mod squares;

pub use bayes::{Mixture, Sbl, Vamp};
pub use constraints::{largest, support};
pub use forward::{Omp, Stepwise};
pub use l1::{BasisPursuit, Irl1, Lasso, RelaxedLasso, Reweighted};
pub use model::{Model, SquaresModel, model_of};
pub use newton::{Gpnp, Nhtp, Nl0r};
pub use pursuit::{CoSaMp, Htp, Niht, SubspacePursuit};
pub use squares::{Squares, without_rounding};
