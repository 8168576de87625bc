//! A solver's task as a fit, and threads of its own to run it on.

use std::fmt::Display;
use std::sync::Arc;

use eht_core::Float32;
use eht_problems::family::Family;
use eht_problems::{DataMatrix, DenseView, Failure, Task};
use ndarray::{Array2, Axis, concatenate};
use sprs::CsMat;

use crate::error;
use crate::fit::Fit;
use crate::matrix::Matrix;

/// A matrix-free operator with more entries is not written out.
pub(super) const MOST_WRITTEN_ENTRIES: usize = 1 << 25;

/// The matrix, with a column of ones for an intercept, since that may be priced or bounded.
pub(super) fn matrix_of<'a>(task: &Task<'a>) -> Option<Matrix<'a>> {
    let (matrix, has_intercept) = (&task.data.matrix, task.data.kind.has_intercept());
    let (rows, columns) = matrix.shape();
    let ones = || Array2::ones((rows, usize::from(has_intercept)));
    Some(match (matrix, matrix.dense_view()) {
        (_, Some(DenseView::Double(dense))) if !has_intercept => dense.into(),
        (_, Some(DenseView::Single(dense))) if !has_intercept => Float32::Borrowed(dense).into(),
        (DataMatrix::Sparse(sparse), _) if !has_intercept => sparse.into(),
        (DataMatrix::Sparse(sparse), _) => {
            sprs::hstack(&[sparse.view(), CsMat::csc_from_dense(ones().view(), 0.0).view()]).into()
        }
        (_, None) if rows * columns > MOST_WRITTEN_ENTRIES => {
            return None;
        }
        _ => concatenate(Axis(1), &[matrix.dense().view(), ones().view()]).ok()?.into(),
    })
}

pub(super) fn fit_of<'a>(
    family: &Arc<dyn Family>,
    a: Matrix<'a>,
    task: &Task<'_>,
) -> error::Result<Fit<'a>> {
    let (data, penalty) = (task.data, task.problem.penalty());
    let mut fit = Fit::new(family.clone(), a, &data.response[..])?.with_intercept(false);
    for (j, (&lower, &upper)) in penalty.lower().iter().zip(penalty.upper()).enumerate() {
        if lower.is_finite() || upper.is_finite() {
            fit = fit.with_column_bounds(j, lower, upper);
        }
    }
    if data.ridge.iter().any(|&ridge| ridge > 0.0) {
        fit.raw_ridge = data.ridge.clone();
    }
    // A column that costs nothing belongs in every model.
    let is_free = |&j: &usize| {
        let is_counted = penalty.size().is_some() && j < data.matrix.shape().1;
        !is_counted && penalty.lambda_pos()[j] + penalty.lambda_neg()[j] == 0.0
    };
    Ok(fit.with_kept((0..penalty.dim()).filter(is_free)))
}

/// On one of rayon's threads the caller is using the cores for other tasks. Sharing the work there
/// would run those inside this one's time, so it gets a pool of one thread instead.
pub(super) fn on_own_threads<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, Failure> {
    if rayon::current_thread_index().is_none() {
        return Ok(work());
    }
    let no_thread =
        |cause: &dyn Display| Failure::Environment(format!("cannot start a thread: {cause}"));
    let pool =
        rayon::ThreadPoolBuilder::new().num_threads(1).build().map_err(|it| no_thread(&it))?;
    // Waiting for a plain thread, unlike waiting for a pool, takes up no other task.
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().spawn_scoped(scope, || pool.install(work));
        let outcome = thread.map_err(|it| no_thread(&it))?.join();
        Ok(outcome.unwrap_or_else(|payload| std::panic::resume_unwind(payload)))
    })
}
