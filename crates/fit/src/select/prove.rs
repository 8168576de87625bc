//! Branch and bound on a path's sizes. It and the search give each other their best models.

use std::time::Instant;

use eht_exact::{EXACT_SHARE, Goal, Point, Prover};

use super::model::Model;
use super::sizes::Sizes;
use crate::error::Result;
use crate::problem::{Objective, exact_problem};
use crate::request::{Proof, Request, obstacle_to_proofs};

/// The work of a quick proof, in units of about a nanosecond.
const QUICK_WORK: u64 = 40_000_000;
/// Least squares on so few columns, and on more rows, is proved unless it is nearly singular. That
/// usually takes less than the quick work, but is allowed this much, besides that of reading the rows.
const FEW_COLUMNS: usize = 30;
const FEW_COLUMNS_WORK: u64 = 4_000_000_000;
/// Past this many rows times columns squared, the first bound would take all of the quick work.
const MOST_QUICK_ENTRIES: usize = 100_000_000;
/// With no ridge, the quick work proves little of a Poisson fit on more columns, and would take
/// longer than its search.
const MOST_QUICK_COUNT_COLUMNS: usize = 10;

/// Gives each model its bound. The model at the place `preferred` is proved first. Returns whether
/// any size is left that no more work could prove.
pub(crate) fn prove(
    request: &Request<'_>,
    sizes: &mut Sizes<'_>,
    preferred: usize,
) -> Result<bool> {
    let (objective, started) = (sizes.objective, Instant::now());
    let (control, proof) = (&request.control, request.settings.proof());
    let (most_work, max_seconds) = limits(objective, proof);
    // The kept columns are in every model, so the prover knows a size by its other columns.
    let others = |model: &Model| model.chosen;
    let largest = sizes.models.iter().map(others).max().unwrap_or(0);
    let goal = Goal::Path { largest, preferred: others(&sizes.models[preferred]) };
    if most_work == 0 || obstacle_to_proofs(request).is_some() {
        mark_plain_cases(sizes);
        return Ok(false);
    }
    let problem = exact_problem(objective, goal);
    let mut prover = Prover::new(&problem);
    sizes.models.iter().for_each(|model| prover.offer(&model.scaled));
    let mut known: Vec<f64> = (0..=largest).map(|size| prover.best(size).value).collect();

    let stop = || control.is_cancelled() || started.elapsed().as_secs_f64() > max_seconds;
    while prover.advance(most_work, &stop) {
        let better: Vec<_> = (0..=largest).filter(|&k| prover.beats(k, known[k])).collect();
        if !better.is_empty() {
            take_up(sizes, &prover, &better, proof, &stop)?;
            sizes.models.iter().for_each(|model| prover.offer(&model.scaled));
            known = (0..=largest).map(|size| prover.best(size).value).collect();
        }
        if proof != Proof::Quick {
            let gaps = || sizes.models.iter().map(|model| prover.gap(others(model).min(largest)));
            let (proved, all) = (gaps().filter(|&gap| gap == 0.0).count(), sizes.models.len());
            let widest = 100.0 * gaps().fold(0.0, f64::max);
            let task =
                format_args!("{proved} of {all} sizes proved, and the widest gap is {widest:.2}%");
            control.report(&task, proved, all);
        }
    }

    let mut has_doubt = false;
    for model in sizes.models.iter_mut().filter(|model| others(model) <= largest) {
        let (size, value) = (others(model), model.scaled_objective);
        model.lower_bound = prover.lower_bound(size).min(value) * objective.units.loss();
        model.is_proved = prover.proves(size, value);
        // Where a kept column rests at 0, the model that beats this one may be of the next size.
        let has_all_kept = model.size() == size + objective.layout.kept_size;
        let is_over = prover.is_exhausted(size) || prover.gap(size) == 0.0;
        let is_barred = proof == Proof::Quick && has_repeat(objective, prover.best(size));
        has_doubt |= !model.is_proved && is_over && has_all_kept && !is_barred;
    }
    Ok(has_doubt)
}

/// Gives the search the prover's points of these sizes. Under a ridge, a column and
/// its repeat can do better than either. Only a full proof may then choose both.
fn take_up(
    sizes: &mut Sizes<'_>,
    prover: &Prover<'_>,
    better: &[usize],
    proof: Proof,
    stop: &dyn Fn() -> bool,
) -> Result<()> {
    let objective = sizes.objective;
    let columns = |size: usize| Vec::from_iter(prover.best(size).entries.iter().map(|it| it.0));
    better.iter().for_each(|&size| _ = sizes.search.start_from(&columns(size)));
    search_on(sizes, stop)?;
    if proof == Proof::Quick {
        return Ok(());
    }
    let needs_repeat = |&&size: &&usize| {
        let ours = sizes.models.iter().rfind(|it| it.chosen <= size);
        has_repeat(objective, prover.best(size))
            && ours.is_some_and(|model| prover.beats(size, model.scaled_objective))
    };
    let starts: Vec<_> = better.iter().filter(needs_repeat).map(|&size| columns(size)).collect();
    if starts.is_empty() {
        return Ok(());
    }
    starts.into_iter().for_each(|start| _ = sizes.search.start_from_any(start.into_iter()));
    search_on(sizes, stop)
}

fn search_on(sizes: &mut Sizes<'_>, stop: &dyn Fn() -> bool) -> Result<()> {
    while !stop() && sizes.search.expand_next().is_some() {}
    sizes.refit()
}

/// The empty model has no rival, and nor has an exact fit.
fn mark_plain_cases(sizes: &mut Sizes<'_>) {
    let objective = sizes.objective;
    for model in &mut sizes.models {
        if model.size() == 0 && objective.layout.constraints.kept.is_empty() {
            (model.is_proved, model.lower_bound) = (true, model.loss());
        }
        // The scaled target has a mean square of 1, so the loss at x = 0 is ½.
        model.is_proved |= objective.is_quadratic() && model.scaled_objective <= 0.5 * EXACT_SHARE;
    }
}

fn has_repeat(objective: &Objective<'_>, point: &Point) -> bool {
    point
        .entries
        .iter()
        .any(|(j, _)| !objective.layout.fixed.contains(j) && !objective.layout.is_candidate[*j])
}

/// The most work, and the most seconds.
fn limits(objective: &Objective<'_>, proof: Proof) -> (u64, f64) {
    let (rows, columns) = (objective.loss.weights.len(), objective.z.intercept());
    let entries = rows.saturating_mul(columns).saturating_mul(columns);
    let is_small = objective.is_quadratic() && columns <= FEW_COLUMNS && rows > columns;
    let is_counts =
        objective.loss.family.curvature_bound().is_none() && objective.ridge.weight == 0.0;
    match proof {
        Proof::Full { max_seconds } => (u64::MAX, max_seconds),
        Proof::Quick if is_small => (FEW_COLUMNS_WORK + 10 * entries as u64, f64::INFINITY),
        Proof::Quick if is_counts && columns > MOST_QUICK_COUNT_COLUMNS => (0, f64::INFINITY),
        Proof::Quick if entries <= MOST_QUICK_ENTRIES => (QUICK_WORK, f64::INFINITY),
        Proof::Quick => (0, f64::INFINITY),
    }
}
