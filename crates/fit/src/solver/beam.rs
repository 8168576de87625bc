//! The beam search on a solver's task, within a counted amount of work.

use std::fmt::Display;
use std::time::Instant;

use eht_core::Control;
use eht_core::internal::count_nonzeros;
use eht_problems::family::Family;
use eht_problems::{DataMatrix, Failure, Task};
use eht_rivals::support;
use ndarray::{Array2, Axis, concatenate};
use sprs::CsMat;

use super::candidates::Candidates;
use crate::error::{self, Error};
use crate::fit::{Fit, LARGEST_SIZE};
use crate::matrix::Matrix;
use crate::model::Model;
use crate::objective::Objective;
use crate::search::{BeamSearch, Width};

/// The multiplications after which no further support is expanded, unless the best support of each
/// size takes more. The best go first, so the last expansions are the least likely to gain.
const WORK: usize = 500_000_000;
/// Past this size that first pass takes longer than all the starts. Unless a path is wanted, only
/// the sizes near the best start's are then searched.
const LARGEST_GROWN: usize = 120;
const NEAR_SIZES: usize = 2;
/// With no limit on size, it searches this far past the best start, and on while the end is best.
const SIZES_PAST_START: usize = 10;
/// A matrix-free operator with more entries is not written out, and gets the starts alone.
const MOST_WRITTEN_ENTRIES: usize = 1 << 25;

/// What the search may still spend.
#[derive(Clone, Copy)]
struct Limits<'a> {
    expansions: usize,
    seconds: f64,
    control: &'a Control,
}

/// Puts forward the best model of each size. Returns whether one is better than all before it.
pub(super) fn improves(
    family: &'static dyn Family,
    candidates: &mut Candidates<'_>,
) -> Result<bool, Failure> {
    let failed = |error: Error| Failure::Failed(error.to_string());
    let Task { data, problem, options, .. } = candidates.task;
    let Some(matrix) = matrix_of(&candidates.task) else { return Ok(false) };
    let fit = fit_of(family, matrix, &candidates.task).map_err(failed)?;
    let counted = |x: &[f64]| count_nonzeros(&x[..data.matrix.shape().1]);
    let (size, mut has_improved) = (problem.penalty().size(), false);
    let mut cap = counted(&candidates.best) + SIZES_PAST_START;
    loop {
        cap = size.unwrap_or(cap).min(problem.dim());
        let seconds = options.max_seconds() - candidates.task.seconds();
        let limits = Limits {
            expansions: candidates.iterations_left(),
            seconds,
            control: options.control(),
        };
        if limits.expansions == 0 || cap.min(counted(&candidates.best)) > LARGEST_SIZE {
            return Ok(has_improved);
        }
        let (start, wants_path) = (support(&candidates.best), candidates.task.wants_path());
        let ends_if_exact = !wants_path && !problem.penalty().has_price();
        let (models, expansions) = on_own_threads(|| {
            let least = if wants_path || start.len() <= LARGEST_GROWN {
                0
            } else {
                start.len() - NEAR_SIZES
            };
            search(&fit, &start, (least, cap), ends_if_exact, limits)
        })?;
        candidates.iterations += expansions;
        candidates.gradients += expansions;
        for model in models {
            let mut x = vec![0.0; problem.dim()];
            model.columns.iter().zip(model.coefficients).for_each(|(&j, value)| x[j] = value);
            has_improved |= candidates.add(x, model.objective)?;
        }
        if size.is_some() || counted(&candidates.best) < cap || cap == problem.dim() {
            return Ok(has_improved);
        }
        cap *= 2;
    }
}

/// The best model of each size in a range, and the number of supports that were expanded.
fn search(
    fit: &Fit<'_>,
    start: &[usize],
    (least, cap): (usize, usize),
    ends_if_exact: bool,
    limits: Limits<'_>,
) -> (Vec<Model>, usize) {
    let (started, objective) = (Instant::now(), &Objective::new(fit, vec![1.0; fit.matrix.rows]));
    // The search counts an intercept, which the task's size does not.
    let cap = (cap + usize::from(!fit.family.is_quadratic())).min(LARGEST_SIZE).max(fit.kept.len());
    let mut search = BeamSearch::new(objective, cap, Width::new(objective));
    search.start_from(start);
    search.leave_out_under(least);
    let (first_pass, mut expansions, mut work) = (2 * (cap + 1).saturating_sub(least), 0, 0);
    while expansions < limits.expansions
        && (work < WORK || expansions < first_pass)
        && !(ends_if_exact && search.exact_size().is_some_and(|size| size <= cap))
        && started.elapsed().as_secs_f64() < limits.seconds
        && !limits.control.is_cancelled()
        && let Some(spent) = search.expand_next()
    {
        (expansions, work) = (expansions + 1, work + spent);
    }
    let mut supports = search.into_best();
    supports.retain(|support| support.size <= cap);
    // By the loss alone only the last can win, or the one before it if the intercept is 0.
    let skipped = if ends_if_exact { supports.len().saturating_sub(2) } else { 0 };
    (supports.into_iter().skip(skipped).map(|it| Model::new(objective, it)).collect(), expansions)
}

/// The matrix, with a column of ones for an intercept, since that may be priced or bounded.
fn matrix_of<'a>(task: &Task<'a>) -> Option<Matrix<'a>> {
    let (matrix, has_intercept) = (&task.data.matrix, task.data.kind.has_intercept());
    let (rows, columns) = matrix.shape();
    let ones = || Array2::ones((rows, usize::from(has_intercept)));
    Some(match matrix {
        DataMatrix::Dense(dense) if !has_intercept => dense.into(),
        DataMatrix::Sparse(sparse) if !has_intercept => sparse.into(),
        DataMatrix::Sparse(sparse) => {
            sprs::hstack(&[sparse.view(), CsMat::csc_from_dense(ones().view(), 0.0).view()]).into()
        }
        _ if !matches!(matrix, DataMatrix::Dense(_)) && rows * columns > MOST_WRITTEN_ENTRIES => {
            return None;
        }
        _ => concatenate(Axis(1), &[matrix.dense().view(), ones().view()]).ok()?.into(),
    })
}

fn fit_of<'a>(
    family: &'static dyn Family,
    a: Matrix<'a>,
    task: &Task<'_>,
) -> error::Result<Fit<'a>> {
    let (data, penalty) = (task.data, task.problem.penalty());
    let mut fit = Fit::new(family, a, &data.response[..])?.with_intercept(false);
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
fn on_own_threads<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, Failure> {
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
