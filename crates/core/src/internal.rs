//! **Internal.** What the project's other crates need of this one. It may change in any release.

use std::ops::ControlFlow;

pub use prefetch_index::prefetch_index as prefetch;

use crate::checks::check_length;
use crate::context::Context;
use crate::error::Result;
pub use crate::linalg::{
    Buffer, Cholesky, CoarseMatrix, DEPENDENT, Entry, Estimates, LANES, Lanes, Projected,
    QR_DEPENDENT, Qr, QuadraticModel, SquareRoot, add_centred_columns, add_centred_products,
    add_scaled, count_nonzeros, dot, has_coarse_copy, lower_gram, max_abs, prefetch_ahead,
    subtract_rows, weighted_square,
};
pub use crate::loss::LinearForm;
use crate::loss::Oracle;
use crate::observer::{Observer, ObserverClock, State};
#[cfg(feature = "openblas")]
pub use crate::openblas::{
    blas_build, blas_counts_by_thread, blas_has_fallen_back, blas_has_locks, blas_is_threaded,
    blas_kernel, blas_threads,
};
use crate::options::Options;
use crate::penalty::Penalty;
use crate::problem::Problem;
pub use crate::simd::{instruction_set, level};
pub use crate::threads::{in_pool, pool_threads, safe_threads, use_own_pool};

/// The tolerance on a problem, for a method that is given no friction.
pub fn tolerance(problem: &Problem<'_>, options: &Options) -> Result<f64> {
    Context::new(problem, options)?.tolerance()
}

/// Shows an observer any finite point, for a solver that does not run under the driver.
pub fn show_point(
    observer: &mut dyn Observer,
    problem: &Problem<'_>,
    iteration: usize,
    x: &[f64],
    previous_x: &[f64],
) -> Result<ControlFlow<()>> {
    check_length("a point of the trace", x.len(), problem.dim())?;
    let gradient = &Oracle::new(problem.loss()).new_gradient(x)?;
    let residual = problem.penalty().residual(x, gradient);
    let state = State { iteration, x, previous_x, gradient, residual, gradients: 0 };
    ObserverClock::new(Some(observer)).show(problem, state)
}

/// f alone, at a point of the right length.
pub fn loss_at(problem: &Problem<'_>, x: &[f64]) -> Result<f64> {
    Oracle::new(problem.loss()).value(x)
}

/// What a point pays, or infinity if the box or the limit on size does not allow it.
pub fn penalty_at(penalty: &Penalty, x: &[f64]) -> f64 {
    penalty.value_or_infinity(x)
}
