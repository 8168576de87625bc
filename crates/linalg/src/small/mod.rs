//! Algebra on the few columns of a support.

mod active_set;
mod cholesky;
mod descent;
mod elimination;
mod gram_cache;
mod newton;
mod qr;
mod sweep;

pub use active_set::{QuadraticModel, SquareRoot, parabola_gain, submatrix};
pub use cholesky::{Cholesky, DEPENDENT};
pub use descent::{descent_cycle, soft_threshold};
pub use elimination::{Addition, Elimination, Removal};
pub use gram_cache::{GRAM_BATCH, GramCache, GramRow};
pub use newton::{InnerSolver, Iterate, drawn_towards, newton};
pub use qr::{Projected, QR_DEPENDENT, Qr};
pub use sweep::Sweep;
