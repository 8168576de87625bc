//! From the caller's choice of folds to the rows of each.

use eht_problems::family::Response;
use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;
use rustc_hash::FxHashMap;

use super::in_time::{contiguous_folds, forward_folds};
use super::validation::Fold;
use crate::error::{Result, ensure};
use crate::problem::Arrangement;
use crate::request::{Assignment, Folds, Request, Select, Split, check_rows};

const USUAL_FOLDS: usize = 10;
/// Tuning fits several paths on each fold.
const TUNING_FOLDS: usize = 5;
const MOST_FOLDS: usize = 1000;
const USUAL_SEED: u64 = 1;

/// The folds that the settings ask for or need. A row of no weight is in none.
pub(crate) fn folds_of(request: &Request<'_>, weights: &[f64]) -> Result<Vec<Fold>> {
    let settings = &request.settings;
    if !settings.has_folds() {
        return Ok(Vec::new());
    }
    let Folds(assignment) = &settings.folds.clone().unwrap_or_default();
    let mut rows: Vec<usize> = (0..weights.len()).filter(|&i| weights[i] > 0.0).collect();
    let most = rows.len().min(MOST_FOLDS);
    let check = |count: usize, least: usize, most: usize| -> Result<()> {
        let is_allowed = (least..=most).contains(&count);
        ensure!(is_allowed, "the number of folds is {count}, but must be from {least} to {most}");
        Ok(())
    };
    let mut folds: Vec<Fold> = match assignment {
        Assignment::Random { count, seed } => {
            let tunes = settings.tunes_ridge() || settings.rule() == Select::Predict;
            let count = count.unwrap_or(most.min(if tunes { TUNING_FOLDS } else { USUAL_FOLDS }));
            check(count, 2, most)?;
            let seed = seed.or(settings.seed).unwrap_or(USUAL_SEED);
            match &request.arrangement {
                Some(arrangement) => arranged(request, weights, arrangement, count, seed),
                None => dealt(request, &rows, count, seed).into_iter().map(Fold::new).collect(),
            }
        }
        Assignment::Given(labels) => {
            let (found, needed) = (labels.len(), weights.len());
            ensure!(found == needed, "the folds have {found} labels, but need {needed}");
            rows.sort_by_key(|&i| labels[i]);
            let folds = rows.chunk_by(|&a, &b| labels[a] == labels[b]);
            check(folds.clone().count(), 2, most)?;
            folds.map(|it| Fold::new(it.to_vec())).collect()
        }
        Assignment::Splits(splits) => {
            check(splits.len(), 1, MOST_FOLDS)?;
            splits.iter().map(|split| fold_of(split, weights)).collect::<Result<_>>()?
        }
    };
    // No fold could learn a class from none of its rows.
    let lone = lone_rows(request, &rows);
    for fold in &mut folds {
        fold.held_out.retain(|i| !lone.contains(i));
        fold.unused.retain(|i| !lone.contains(i));
    }
    folds.retain(|fold| !fold.held_out.is_empty());
    ensure!(!folds.is_empty(), "no fold holds out a row that can be judged");
    for (number, fold) in (1..).zip(&folds) {
        let subject = format!("without fold {number} of {}, the data has", folds.len());
        check_rows(request, &fold.training_weights(weights), &subject)?;
    }
    Ok(folds)
}

/// The place of a row's class, or else whether it has an event or a count.
fn stratum(request: &Request<'_>, row: usize) -> usize {
    match request.family.response() {
        Response::Quantity => 0,
        Response::Classes => request.target[row] as usize,
        _ => usize::from(request.target[row] > 0.0),
    }
}

/// The rows of each stratum, in the order that they are given.
fn by_stratum(request: &Request<'_>, rows: &[usize]) -> Vec<Vec<usize>> {
    let count = rows.iter().map(|&i| stratum(request, i) + 1).max().unwrap_or(0);
    let mut strata = vec![Vec::new(); count];
    rows.iter().for_each(|&i| strata[stratum(request, i)].push(i));
    strata
}

/// Dealing out the rows of each class in turn balances the classes.
fn dealt(request: &Request<'_>, rows: &[usize], count: usize, seed: u64) -> Vec<Vec<usize>> {
    let mut shuffled = rows.to_vec();
    shuffled.shuffle(&mut ChaCha8Rng::seed_from_u64(seed));
    let mut strata = by_stratum(request, &shuffled);
    // The order of the classes' names must not decide the folds.
    if request.family.response().is_categorical() {
        strata.sort_by_cached_key(|rows| rows.iter().min().copied());
    }
    let order = strata.concat();
    (0..count).map(|k| order.iter().copied().skip(k).step_by(count).collect()).collect()
}

/// Folds of whole subjects, or else folds that go forward in time. One whose training rows cannot be fitted
/// is left out. If that leaves none in time, each stretch is held out from the rows on both its sides.
fn arranged(
    request: &Request<'_>,
    weights: &[f64],
    arrangement: &Arrangement,
    count: usize,
    seed: u64,
) -> Vec<Fold> {
    let can_be_fitted =
        |fold: &Fold| check_rows(request, &fold.training_weights(weights), "").is_ok();
    let (preferred, otherwise) = if arrangement.has_subjects {
        let folds = of_subjects(request, arrangement, count, seed);
        (folds.clone(), folds)
    } else {
        let times = Vec::from_iter(arrangement.series().flatten());
        (forward_folds(&times, count), contiguous_folds(&times, count))
    };
    let usable = Vec::from_iter(preferred.into_iter().filter(can_be_fitted));
    if usable.is_empty() { otherwise } else { usable }
}

/// Each subject is dealt out as its row of the highest stratum would be.
fn of_subjects(
    request: &Request<'_>,
    arrangement: &Arrangement,
    count: usize,
    seed: u64,
) -> Vec<Fold> {
    let (mut leaders, mut subjects) = (Vec::new(), FxHashMap::default());
    for rows in arrangement.series().map(|cells| Vec::from_iter(cells.flatten().copied())) {
        let leader = rows.iter().copied().max_by_key(|&i| stratum(request, i)).unwrap_or_default();
        leaders.push(leader);
        subjects.insert(leader, rows);
    }
    let fold = |leaders: Vec<usize>| {
        Fold::new(leaders.iter().flat_map(|it| &subjects[it]).copied().collect())
    };
    dealt(request, &leaders, count.min(leaders.len()), seed).into_iter().map(fold).collect()
}

/// The rows that are the only one of their class.
fn lone_rows(request: &Request<'_>, rows: &[usize]) -> Vec<usize> {
    if !request.family.response().is_categorical() {
        return Vec::new();
    }
    by_stratum(request, rows).into_iter().filter(|rows| rows.len() == 1).flatten().collect()
}

fn fold_of(Split { training, held_out }: &Split, weights: &[f64]) -> Result<Fold> {
    let mut is_used = vec![false; weights.len()];
    for &i in training.iter().chain(held_out) {
        ensure!(i < weights.len(), "a split has the row {i}, but there are {}", weights.len());
        ensure!(!is_used[i], "a split has the row {i} twice");
        is_used[i] = true;
    }
    Ok(Fold {
        held_out: held_out.iter().copied().filter(|&i| weights[i] > 0.0).collect(),
        unused: (0..weights.len()).filter(|&i| !is_used[i]).collect(),
    })
}
