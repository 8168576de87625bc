//! The beam search on a solver's task, within a counted amount of work.

use std::sync::Arc;
use std::time::Instant;

use eht_core::Control;
use eht_linalg::count_nonzeros;
use eht_problems::family::Family;
use eht_problems::{Failure, Task};
use eht_rivals::support;

use super::as_fit::{on_own_threads, request_of};
use super::candidates::Candidates;
use crate::error::Error;
use crate::fit::check_can_be_written;
use crate::request::{LARGEST_SIZE, Request};
use crate::search::BeamSearch;
use crate::select::{Model, models_of, prepare};

/// The multiplications after which no further support is expanded, unless the best support of each
/// size takes more. The best go first, so the last expansions are the least likely to gain.
const WORK: usize = 500_000_000;
/// Past this size that first pass takes longer than all the starts. Unless a path is wanted, only
/// the sizes near the best start's are then searched.
const LARGEST_GROWN: usize = 120;
const NEAR_SIZES: usize = 2;
/// With no limit on size, it searches this far past the best start, and on while the end is best.
const SIZES_PAST_START: usize = 10;

/// What the search may still spend.
#[derive(Clone, Copy)]
struct Limits<'a> {
    expansions: usize,
    seconds: f64,
    control: &'a Control,
}

/// Puts forward the best model of each size. Returns whether one is better than all before it.
pub(super) fn improves(
    family: &Arc<dyn Family>,
    candidates: &mut Candidates<'_>,
) -> Result<bool, Failure> {
    let failed = |error: Error| Failure::Failed(error.to_string());
    let Task { data, problem, options, .. } = candidates.task;
    if check_can_be_written(&data.matrix).is_err() {
        return Ok(false);
    }
    let request = request_of(family, &candidates.task).map_err(failed)?;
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
            search(&request, &start, (least, cap), ends_if_exact, limits)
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
    request: &Request<'_>,
    start: &[usize],
    (least, cap): (usize, usize),
    ends_if_exact: bool,
    limits: Limits<'_>,
) -> (Vec<Model>, usize) {
    let (started, objective) = (Instant::now(), &prepare(request, vec![1.0; request.target.len()]));
    // The search counts an intercept, which the task's size does not.
    let cap = (cap + usize::from(!objective.is_quadratic()))
        .min(LARGEST_SIZE)
        .max(request.constraints.kept.len());
    let mut search = BeamSearch::new(objective, cap, objective.plan.width);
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
    let mut supports = search.best();
    supports.retain(|support| support.size <= cap);
    // By the loss alone only the last can win, or the one before it if the intercept is 0.
    let skipped = if ends_if_exact { supports.len().saturating_sub(2) } else { 0 };
    (models_of(objective, supports.split_off(skipped)), expansions)
}
