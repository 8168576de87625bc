//! Whether two results are of the same problems, under the same rules.

use eht_io::{Error, Result, bail, ensure};
use eht_results::{BLAS_PRODUCTS, CaseResults, PAPER_MEASURES, SKETCH, StudyResults};
use serde::Deserialize;

use crate::data::{ROUNDING, are_alike};
use crate::study::Stop;

/// What decides a case's problem, beside its data: its parameters, and the numbers of each trial.
const PARAMETERS: [&str; 11] = [
    "rows",
    "columns",
    "validation_rows",
    "test_rows",
    "lambda_pos",
    "lambda_neg",
    "lambda_share",
    "lower",
    "upper",
    "ridge",
    "start",
];
const OF_TRIALS: [&str; 4] = ["size", "lambda", "objective_at_zero", "x_true"];

/// The keys of a study that bind its solvers.
#[derive(Deserialize)]
struct Rules {
    #[serde(default)]
    stop: Stop,
    charge_setup: Option<bool>,
}

/// For each case of the first study, the place of the same one in the second.
pub(super) fn matching_cases(first: &StudyResults, second: &StudyResults) -> Result<Vec<usize>> {
    let (count, other_count) = (first.cases.len(), second.cases.len());
    ensure!(count == other_count, "one has {count} cases, and the other {other_count}");
    let mut places = Vec::new();
    for (place, case) in first.cases.iter().enumerate() {
        // Its own place comes first, since that is where it usually is.
        let mut free = (place..count).chain(0..place).filter(|other| !places.contains(other));
        let Some(found) = free.clone().find(|&it| check_same(case, &second.cases[it]).is_ok())
        else {
            let likeliest =
                free.clone().find(|&it| second.cases[it].id.label == case.id.label).or(free.next());
            let refusal = check_same(case, &second.cases[likeliest.expect("the counts agree")]);
            return Err(refusal
                .expect_err("no case matches")
                .within(format!("in the case {:?}", case.id.label)));
        };
        places.push(found);
    }
    check_rules(first, second)?;
    Ok(places)
}

fn check_rules(first: &StudyResults, second: &StudyResults) -> Result<()> {
    let rules = |study: &StudyResults| {
        toml::from_str::<Rules>(&study.text).map_err(|it| Error::input(it.message()))
    };
    let (ours, theirs) = (rules(first)?, rules(second)?);
    ensure!(ours.stop == theirs.stop, "their [stop] differs, so their solvers had other limits");
    ensure!(
        ours.charge_setup.unwrap_or(true) == theirs.charge_setup.unwrap_or(true),
        "their charge_setup differs"
    );
    let [is_blas, other_is_blas] =
        [first, second].map(|it| it.cases[0].parameters.contains_key(BLAS_PRODUCTS));
    ensure!(is_blas == other_is_blas, "their products differ");
    Ok(())
}

pub(super) fn are_near(a: f64, b: f64) -> bool {
    a == b || (a.is_nan() && b.is_nan()) || (a - b).abs() <= ROUNDING * a.abs().min(b.abs())
}

fn check_same(first: &CaseResults, second: &CaseResults) -> Result<()> {
    let (count, other_count) = (first.trials.len(), second.trials.len());
    ensure!(count == other_count, "one has {count} trials, and the other {other_count}");
    for name in PARAMETERS {
        if let (Some(ours), Some(theirs)) =
            (first.parameters.get(name), second.parameters.get(name))
        {
            ensure!(are_near(*ours, *theirs), "{name} is {ours} in one, and {theirs} in the other");
        }
    }
    let both = |name: &str| first.instance.0.get(name).zip(second.instance.0.get(name));
    let of_trial = |array: &ndarray::ArrayD<f64>, trial| {
        Vec::from_iter(array.index_axis(ndarray::Axis(0), trial).iter().copied())
    };
    // Older results have only the checksum, which needs the same bits.
    let (has_sketches, Some((ours, theirs))) =
        (both(SKETCH).is_some(), both(SKETCH).or(both("checksum")))
    else {
        bail!("one has no checksums of its instances");
    };
    for trial in 0..count {
        let (ours, theirs) = (of_trial(ours, trial), of_trial(theirs, trial));
        let is_same = if has_sketches { are_alike(&ours, &theirs) } else { ours == theirs };
        ensure!(is_same, "trial {trial} is another instance");
    }
    // Older results do not say how they were scored.
    let [by_paper, other_by_paper] =
        [first, second].map(|it| it.parameters.contains_key(PAPER_MEASURES));
    ensure!(by_paper == other_by_paper || !has_sketches, "only one has paper_measures");
    let [has_size, other_has_size] = [first, second].map(|it| it.instance.0.contains_key("size"));
    ensure!(has_size == other_has_size, "only one has a limit on size");
    for name in OF_TRIALS {
        let Some((ours, theirs)) = both(name) else { continue };
        let is_same = ours.shape() == theirs.shape()
            && ours.iter().zip(theirs).all(|(a, b)| are_near(*a, *b));
        ensure!(is_same, "their {name} differs");
    }
    Ok(())
}
