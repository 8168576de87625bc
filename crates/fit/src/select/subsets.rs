//! The path of best subsets: how far it goes, its folds, and its proof.

use super::criteria::{add_criteria, choose, gains_hold_up, gains_more_than_noise};
use super::model::Model;
use super::path::{End, Path};
use super::prepare::prepare;
use super::prove::prove;
use super::separation::make_finite;
use super::sizes::Sizes;
use super::stand_ins::stand_ins;
use super::validation::{Fold, FoldPath, all_but, on_folds, pooled};
use crate::error::{Result, ensure};
use crate::problem::{Objective, dependent_on};
use crate::progress::ProgressCounter;
use crate::request::{LARGEST_SIZE, Request, Select};

const USUAL_MAX_SIZE: usize = 30;
/// The cap may be doubled this many times whatever that costs, even if the selected size is far below it.
const FREE_DOUBLINGS: u32 = 2;
/// After those, it is doubled only if the last search took at most this many multiplications.
const MOST_WORK: usize = 30_000_000_000;
/// This many unused columns are tested for depending on a path's last model.
const MOST_DEPENDENT: usize = 50;

pub(crate) fn best_subsets(request: &Request<'_>, folds: &[Fold], weights: &[f64]) -> Result<Path> {
    let (objective, rule) = (prepare(request, weights.to_vec()), request.settings.rule());
    let (mut cap, largest_cap) = caps(request, &objective)?;
    let free_cap = match rule {
        Select::Lambda(_) => largest_cap,
        _ => largest_cap.min(cap << FREE_DOUBLINGS),
    };
    // The selected size, if the sizes past it have gained more than noise would.
    let mut doubted_size = None;
    loop {
        let progress = ProgressCounter::new(&request.control, 1 + folds.len(), cap);
        let mut sizes = Sizes::search(&objective, cap, objective.plan.width, &progress)?;
        let mut folds = fold_paths(request, &sizes, folds, weights, &progress)?;
        let select = |models: &mut [Model]| {
            add_criteria(&objective, models);
            models.iter_mut().for_each(|model| model.validation = pooled(&folds, model));
            choose(rule, models)
        };
        let selected = select(&mut sizes.models)?;
        let (models, end) = (&sizes.models, sizes.end());
        let is_near_cap = 5 * models[selected].size() > 4 * cap;
        let (chosen, last) = (&models[selected], &models[models.len() - 1]);
        let is_doubted =
            !matches!(rule, Select::Lambda(_)) && gains_more_than_noise(&objective, chosen, last);
        doubted_size = is_doubted.then_some(chosen.size()).or(doubted_size);
        // The doubt stays until a larger size is selected, since a long path hides its signs.
        let is_stopped_by_cap = end == End::MaxSize && doubted_size >= Some(chosen.size());
        let can_afford = sizes.search.work().saturating_mul(1 + folds.len()) <= MOST_WORK;
        let next_cap = if is_near_cap {
            (2 * cap).min(if can_afford { largest_cap } else { free_cap })
        } else if is_doubted && gains_hold_up(&objective, models) {
            // With more columns than half the rows, even an exact fit may be chance.
            (2 * cap).min(free_cap).min(request.matrix.shape().0 / 2)
        } else {
            cap
        };
        if end == End::MaxSize && next_cap > cap {
            cap = next_cap;
            continue;
        }
        let has_rounding_doubt = !request.is_trial && prove(request, &mut sizes, selected)?;
        if !request.is_trial {
            sizes.add_runners_up();
        }
        let (end, mut models) = (sizes.end(), sizes.models);
        let (selected, last) = (select(&mut models)?, &models[models.len() - 1]);
        let dependent = match end {
            End::NoColumnHelps if !objective.plan.has_blocks => {
                dependent_on(&objective, last.columns(), MOST_DEPENDENT)
            }
            _ => Vec::new(),
        };
        let shrunk = make_finite(request, &objective, &mut models)?.remove(&selected);
        add_blind_choices(rule, &mut folds, &models[selected]);
        return Ok(Path {
            stand_ins: if request.is_trial {
                Vec::new()
            } else {
                stand_ins(&objective, &models[selected])
            },
            beam: objective.plan.width.least,
            is_stopped_by_cap,
            has_rounding_doubt,
            dependent,
            shrunk,
            folds,
            ..Path::new(request, &objective, models, selected, end)
        });
    }
}

/// Each fold's best subsets, with up to as many chosen columns as those of all rows have.
fn fold_paths(
    request: &Request<'_>,
    whole: &Sizes<'_>,
    folds: &[Fold],
    weights: &[f64],
    progress: &ProgressCounter<'_>,
) -> Result<Vec<FoldPath>> {
    let chosen = whole.models.iter().map(|model| model.chosen).max().unwrap_or(0);
    let width = whole.objective.plan.width;
    on_folds(
        request,
        (folds, weights),
        whole.objective.layout.kept_size + chosen,
        |number, training| {
            let cap = training.layout.kept_size + chosen;
            let mut models = Sizes::search(&training, cap, width, progress)?.models;
            if !request.settings.rule().is_by_error() {
                add_criteria(&training, &mut models);
            }
            make_finite(request, &training, &mut models)?;
            let by_chosen = models.into_iter().map(|model| (model.chosen, model));
            Ok(FoldPath::new(&folds[number], &training, weights, by_chosen))
        },
    )
}

/// Has each fold follow the rule without its own held-out rows: by its own criteria, or by the errors of
/// the other folds.
fn add_blind_choices(rule: Select, folds: &mut [FoldPath], selected: &Model) {
    for number in 0..folds.len() {
        let judged = |(model, _): &(Model, f64)| Model {
            validation: pooled(all_but(folds, Some(number)), model),
            ..model.clone()
        };
        let models = Vec::from_iter(folds[number].models.values().map(judged));
        let chosen = match rule {
            // The training rows may lack a kept level, whose place no other column must take.
            Select::Size(_) => models.iter().rposition(|it| it.chosen <= selected.chosen),
            _ => choose(rule, &models).ok(),
        };
        folds[number].blind_choice = Vec::from_iter(chosen.map(|at| (models[at].clone(), 1.0)));
    }
}

/// The first cap on the size, and how far it may be raised.
pub(crate) fn caps(request: &Request<'_>, objective: &Objective<'_>) -> Result<(usize, usize)> {
    let size = if let Select::Size(size) = request.settings.rule() { Some(size) } else { None };
    let (first, largest) = match request.settings.max_size.or(size) {
        Some(given) => (given, given),
        None => (USUAL_MAX_SIZE + objective.layout.kept_size, LARGEST_SIZE),
    };
    let [first, largest] = [first, largest].map(|cap| cap.min(objective.layout.usable_columns()));
    ensure!(first <= LARGEST_SIZE, "the size {first} is past the limit of {LARGEST_SIZE}");
    Ok((first, largest.clamp(first, LARGEST_SIZE)))
}
