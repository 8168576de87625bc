//! Finds the commands and functions that no longer give their stored answers.
//!
//! A key covers a command's own files, but not what those import or read. So a few stored runs are
//! done again. A method that then disagrees with itself is random, and cannot be checked.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use eht_io::{Error, Result, plural};
use eht_results::FAILED;
use rayon::prelude::*;

use super::study_run::StudyRun;
use crate::digest::Digest;
use crate::entry::{Content, Outcome};
use crate::folder::{Folder, move_aside_runs_of, read_entries};
use crate::plan::{RemainingWork, Slot, SolverPlan, StoredRuns};

/// One run of each case is repeated, but only one in this many of a solver's stored runs.
const RUNS_FOR_EACH_REPEAT: usize = 10;
/// That limit never falls below this number.
const LEAST_REPEATS: usize = 3;
/// The measures that a method decides, and that no clock does.
const COMPARED: [&str; 4] = ["x", "iterations", "gradients", "values"];
/// A relative difference that another machine's rounding can explain.
const ROUNDING: f64 = 1e-9;
/// A change is this many times the difference between two new runs.
const MARGIN: f64 = 1000.0;

/// What a solver has stored.
#[derive(Default)]
struct Sample {
    runs: usize,
    /// By case, the first trial that did not fail, and its outcome.
    first: BTreeMap<usize, (usize, Outcome)>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    Same,
    Random,
    Changed,
}

/// Moves aside the stored runs of each solver that has changed. The folder is held alone.
pub(super) fn recheck(run: &StudyRun, folder: &Folder<'_>) -> Result<()> {
    let mut changed: Vec<(Digest, String)> = Vec::new();
    for ((key, solver), sample) in samples(run, folder)? {
        let count = LEAST_REPEATS.max(sample.runs / RUNS_FOR_EACH_REPEAT);
        let step = sample.first.len().div_ceil(count);
        let chosen: Vec<_> = sample.first.iter().step_by(step).collect();
        let label = format!("{:?}", solver_plan(run, *chosen[0].0, solver).id.label);
        let runs = plural(chosen.len(), "stored run");
        folder.report_progress(format!(
            "Repeating {runs} of {label}, to see whether it has changed."
        ));
        let verdicts = chosen.into_par_iter().map(|(&case, (trial, stored))| {
            verdict(stored, &label, || repeat(run, case, *trial, solver))
        });
        let worst = || verdicts.try_reduce(|| Verdict::Same, |a, b| Ok(a.max(b)));
        match run.pool()?.install(worst)? {
            Verdict::Same => {}
            Verdict::Random => folder.note(format!(
                "the solver {label} gives another answer each time, so its stored runs are \
                 kept unchecked."
            )),
            Verdict::Changed => changed.push((Digest { bits: key }, label)),
        }
    }
    if !changed.is_empty() {
        let (keys, labels): (Vec<_>, Vec<_>) = changed.into_iter().unzip();
        let place = move_aside_runs_of(folder, &keys)?;
        for label in labels {
            folder.note(format!(
                "the solver {label} has changed, since it no longer gives its stored answers. \
                 Those are moved to {}.",
                place.display()
            ));
        }
    }
    Ok(())
}

/// For each command and function, by its key and its place.
fn samples(run: &StudyRun, folder: &Folder<'_>) -> Result<BTreeMap<(u64, usize), Sample>> {
    let (mut stored, mut samples) = (StoredRuns::new(&run.plan), BTreeMap::<_, Sample>::new());
    let studies: Vec<_> = run.plan.cases().map(|(study, _)| study).collect();
    read_entries(folder, &run.plan, &mut |_, entry| {
        if let Some(Slot { case, trial, solver: Some(solver) }) = stored.admit(&entry)
            && let Content::Run(key, outcome) = entry.content
            && studies[case].solvers[solver].is_command
            && outcome.status != FAILED
        {
            let sample = samples.entry((key.bits, solver)).or_default();
            sample.runs += 1;
            if sample.first.get(&case).is_none_or(|(first, _)| trial < *first) {
                sample.first.insert(case, (trial, outcome));
            }
        }
        Ok(())
    })?;
    Ok(samples)
}

fn solver_plan(run: &StudyRun, case: usize, solver: usize) -> &SolverPlan {
    &run.plan.cases().nth(case).expect("the case is the plan's").0.solvers[solver]
}

fn repeat(run: &StudyRun, case: usize, trial: usize, solver: usize) -> Result<Outcome> {
    let (work, found) =
        (RemainingWork { instance: false, solvers: vec![solver] }, Mutex::new(None));
    run.trials()(case, trial).run(&work, &|entry| {
        if let Content::Run(_, outcome) = entry.content {
            *found.lock().unwrap_or_else(PoisonError::into_inner) = Some(outcome);
        }
        Ok(())
    })?;
    let found = found.into_inner().unwrap_or_else(PoisonError::into_inner);
    Ok(found.expect("a trial hands over each run"))
}

fn verdict(stored: &Outcome, label: &str, repeat: impl Fn() -> Result<Outcome>) -> Result<Verdict> {
    let first = repeat()?;
    let change = distance(stored, &first);
    if change <= ROUNDING {
        return Ok(Verdict::Same);
    }
    let second = repeat()?;
    if first.status == FAILED && second.status == FAILED {
        return Err(Error::Failed(format!(
            "the solver {label} now fails on a trial that it solved before: {}",
            second.message
        )));
    }
    Ok(if change > MARGIN * distance(&first, &second) { Verdict::Changed } else { Verdict::Random })
}

/// The largest relative difference in a compared measure, which is at most 2.
fn distance(a: &Outcome, b: &Outcome) -> f64 {
    let of_measure = |name| {
        let [a, b] = [a, b].map(|it| it.record.values(name));
        let scale = a.iter().chain(b).fold(f64::MIN_POSITIVE, |most, it| most.max(it.abs()));
        let apart = |(a, b): (&f64, &f64)| match a.is_nan() || b.is_nan() {
            true => f64::from(a.is_nan() != b.is_nan()),
            false => (a - b).abs() / scale,
        };
        a.iter().zip(b).map(apart).fold(0.0, f64::max)
    };
    COMPARED.map(of_measure).into_iter().fold(f64::from(a.status != b.status), f64::max)
}
