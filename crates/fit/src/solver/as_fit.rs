//! A solver's task as a fit, and threads of its own to run it on.

use std::fmt::Display;
use std::sync::Arc;

use eht_linalg::Matrix;
use eht_linalg::work::{Meter, count};
use eht_problems::family::Family;
use eht_problems::{Failure, Task};
use ndarray::{Array2, Axis, concatenate};
use sprs::CsMatI;

use crate::error;
use crate::fit::{Fit, check_can_be_written};
use crate::request::Request;

/// The matrix, with a column of ones for an intercept, since that may be priced or bounded.
fn matrix_of<'a>(task: &Task<'a>) -> error::Result<Matrix<'a>> {
    let matrix = task.data.matrix.view();
    check_can_be_written(&matrix)?;
    if !task.data.kind.has_intercept() {
        return Ok(matrix);
    }
    let ones = Array2::ones((matrix.shape().0, 1));
    Ok(match &matrix {
        Matrix::Sparse(sparse) => {
            sprs::hstack(&[sparse.view(), CsMatI::csc_from_dense(ones.view(), 0.0).view()]).into()
        }
        _ => concatenate(Axis(1), &[matrix.dense().view(), ones.view()])
            .expect("the rows agree")
            .into(),
    })
}

pub(super) fn request_of<'a>(
    family: &Arc<dyn Family>,
    task: &Task<'a>,
) -> error::Result<Request<'a>> {
    let (data, penalty, a) = (task.data, task.problem.penalty(), matrix_of(task)?);
    let mut fit = Fit::new(family.clone(), a, &data.response[..])?.with_intercept(false);
    for (j, (&lower, &upper)) in penalty.lower().iter().zip(penalty.upper()).enumerate() {
        if lower.is_finite() || upper.is_finite() {
            fit = fit.with_column_bounds(j, lower, upper);
        }
    }
    if data.ridge.iter().any(|&ridge| ridge > 0.0) {
        fit.0.constraints.raw_ridge = data.ridge.clone();
    }
    // A column that costs nothing belongs in every model.
    let is_free = |&j: &usize| {
        let is_counted = penalty.size().is_some() && j < data.matrix.shape().1;
        !is_counted && penalty.lambda_pos()[j] + penalty.lambda_neg()[j] == 0.0
    };
    Ok(fit.with_kept((0..penalty.dim()).filter(is_free)).0)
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
        let metered = || {
            let meter = Meter::start();
            (work(), meter.read())
        };
        let thread = std::thread::Builder::new().spawn_scoped(scope, || pool.install(metered));
        let outcome = thread.map_err(|it| no_thread(&it))?.join();
        let (result, multiply_adds) =
            outcome.unwrap_or_else(|payload| std::panic::resume_unwind(payload));
        count(multiply_adds);
        Ok(result)
    })
}
