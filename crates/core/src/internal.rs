//! **Internal.** What the project's other crates need of this one. It may change in any release.

pub use crate::linalg::PlainMatrix;
#[cfg(feature = "openblas")]
pub use crate::openblas::{
    blas_build, blas_has_fallen_back, blas_is_threaded, blas_kernel, blas_threads,
};
pub use crate::simd::instruction_set;

use crate::{Context, Options, Problem, Result};

/// The tolerance on a problem, for a method that is given no friction.
pub fn tolerance(problem: &Problem<'_>, options: &Options) -> Result<f64> {
    Context::new(problem, options)?.tolerance()
}
