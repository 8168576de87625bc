//! What a study traced, against the iteration, the gradients and the time.

use std::collections::BTreeSet;

use eht_io::plural;
use eht_results::statistics::quantiles;
use eht_results::{CaseResults, Comparison, Cost, SolverResults};

use super::measures::{FLOOR, LARGEST_GAP};
use super::view::StudyView;
use crate::chart::{Axis, Banded};
use crate::names;
use crate::section::Figure;

const MOST_CASES: usize = 4;
const MOST_OWN: usize = 8;
/// From this many iterations on, the axis is logarithmic.
const LONG: f64 = 60.0;
/// On a log axis, each place that is drawn is about this many times the last.
const SPACING: f64 = 1.05;

/// Something that can be traced.
#[derive(Clone, Copy)]
struct Curve<'a> {
    name: &'a str,
    title: &'a str,
    axis: &'a str,
    /// If it tends to 0, the measure of its last value. It is then drawn against every cost.
    last: Option<&'static str>,
}

const CURVES: [Curve; 7] = [
    Curve {
        name: "objective",
        title: "Distance to the best objective",
        axis: "(F − best)/|best|",
        last: Some("objective"),
    },
    Curve {
        name: "error",
        title: "Distance from the truth",
        axis: "‖x − x*‖/‖x*‖",
        last: Some("rel_err_true"),
    },
    Curve { name: "residual", title: "Residual", axis: "residual", last: Some("residual") },
    Curve { name: "loss", title: "Loss", axis: "f", last: None },
    Curve { name: "nonzeros", title: "Nonzeros", axis: "‖x‖₀", last: None },
    Curve { name: "positives", title: "Positive weights", axis: "‖w₊‖₀", last: None },
    Curve { name: "length", title: "Path length", axis: "Σ‖Δx‖", last: None },
];

/// One run's values, each with what had been spent by then.
type Run = Vec<(f64, f64)>;

pub(super) fn figures(view: &StudyView<'_>) -> Vec<Figure> {
    let (cases, mut figures) = (&view.all.cases, Vec::new());
    for case in cases.iter().step_by(cases.len().div_ceil(MOST_CASES)) {
        let is_traced = |name| case.solvers.iter().any(|solver| solver.trace(name).is_ok());
        for curve in
            CURVES.into_iter().filter(|curve| is_traced(curve.name)).chain(own_curves(case))
        {
            let others = [Cost::Gradients, Cost::Seconds]
                .into_iter()
                .filter(|cost| curve.last.is_some() && is_traced(cost.name()));
            figures.extend(
                [Cost::Iterations]
                    .into_iter()
                    .chain(others)
                    .filter_map(|cost| figure(view, case, curve, cost)),
            );
        }
    }
    figures
}

/// Those that the solvers have recorded themselves.
fn own_curves(case: &CaseResults) -> Vec<Curve<'_>> {
    let is_own = |name: &&str| {
        CURVES.iter().all(|it| it.name != *name) && !["x", "gradients", "seconds"].contains(name)
    };
    let traced = case.solvers.iter().flat_map(|solver| solver.traces.keys()).map(String::as_str);
    let names = BTreeSet::from_iter(traced.filter(is_own)).into_iter().take(MOST_OWN);
    names.map(|name| Curve { name, title: name, axis: name, last: None }).collect()
}

/// A run with no trace has only its end.
fn run(solver: &SolverResults, trial: usize, curve: Curve, cost: Cost) -> Run {
    let traced = |name| solver.trace(name).map_or(&[][..], |trace| &trace.rows[trial]);
    let values = traced(curve.name).iter().copied();
    let mut run: Run = match cost {
        Cost::Iterations => (0..).map(f64::from).zip(values).collect(),
        _ => traced(cost.name()).iter().copied().zip(values).collect(),
    };
    let measure = |name| Some(*solver.measures.0.get(name)?.get([trial].as_slice())?);
    let end = curve.last.and_then(|last| Some((measure(cost.name())?, measure(last)?)));
    let is_known = |&(spent, value): &(f64, f64)| spent.is_finite() && !value.is_nan();
    run.retain(is_known);
    run.extend(end.filter(|end| is_known(end) && run.last().is_none_or(|last| last.0 <= end.0)));
    run
}

/// The last value that a run had for this much. Before its first, it is worse than any.
fn value_at(run: &Run, spent: f64) -> f64 {
    match run.partition_point(|point| point.0 <= spent) {
        _ if run.is_empty() => f64::NAN,
        0 => f64::INFINITY,
        count => run[count - 1].1,
    }
}

/// The places that are drawn, from `first` to `last`. Counts are whole.
fn places(first: f64, last: f64, cost: Cost) -> Vec<f64> {
    let further = |at: f64| {
        if cost == Cost::Seconds { at * SPACING } else { (at * SPACING).floor().max(at + 1.0) }
    };
    std::iter::successors(Some(first), |&at| (at < last).then(|| further(at).min(last))).collect()
}

fn figure(view: &StudyView, case: &CaseResults, curve: Curve, cost: Cost) -> Option<Figure> {
    let (comparison, is_gap) =
        (Comparison::new(vec![case], view.all.criteria), curve.name == "objective");
    // Where the best F is 0, the fall from F(0) gives the scale.
    let (axis, gap): (_, fn(&Comparison<'_>, usize, f64) -> f64) = match is_gap
        && comparison.fits_exactly()
    {
        true => ("(F − best)/(F(0) − best)", |all, trial, value| all.share_left(trial, value)),
        false => (curve.axis, |all, trial, value| all.gap(trial, value)),
    };
    let run_of = |solver: usize, trial| {
        let mut run = run(&case.solvers[solver], trial, curve, cost);
        run.iter_mut()
            .filter(|_| is_gap)
            .for_each(|(_, value)| *value = gap(&comparison, trial, *value));
        run
    };
    let runs_of =
        |solver| Vec::from_iter((0..case.trials.len()).map(|trial| run_of(solver, trial)));
    let mut runs =
        Vec::from_iter(view.shown.iter().map(|&solver| (view.label(solver), runs_of(solver))));
    runs.retain(|(_, runs)| runs.iter().any(|run| !run.is_empty()));
    let spent = || runs.iter().flat_map(|(_, runs)| runs).flatten().map(|point| point.0);
    let last = spent().reduce(f64::max)?;
    let (x, first, last) = match cost {
        Cost::Iterations if last < LONG => (Axis::from_zero("iteration k"), 0.0, last),
        Cost::Iterations => (Axis::log("iteration k", 1.0), 1.0, last),
        // It starts a little before the first step of any run, and shows where the slowest ends.
        _ => {
            let steps =
                runs.iter().flat_map(|(_, runs)| runs).filter_map(|run| run.get(1).or(run.first()));
            let first = (0.5 * steps.map(|point| point.0).fold(last, f64::min)).max(cost.floor());
            (Axis::log(cost.name(), first), first, 1.5 * last.max(first))
        }
    };
    let places = places(first, last, cost);
    let band = |runs: &[Run]| {
        places
            .iter()
            .map(|&at| (at, quantiles(runs.iter().map(|run| value_at(run, at)), [0.5, 0.25, 0.75])))
            .collect()
    };
    let series: Vec<Banded<'_>> = runs.iter().map(|(label, runs)| (*label, band(runs))).collect();
    let y = match curve.last {
        Some(_) if is_gap => Axis::log(axis, FLOOR).capped_at(LARGEST_GAP.powi(3)),
        Some(_) => Axis::log(axis, FLOOR),
        None => Axis::linear(view.choices.headings.get(curve.name).map_or(axis, String::as_str)),
    };
    let caption = format!(
        "{}: the median of {}, with a band between the quartiles. A run that has ended keeps its last value.{}{}",
        case.id.label,
        plural(case.trials.len(), "trial"),
        match curve.last {
            Some(_) if is_gap => " Under 10⁻⁹ is drawn at 10⁻⁹, and over 10³ at 10³.",
            Some(_) => " Under 10⁻⁹ is drawn at 10⁻⁹.",
            None => "",
        },
        view.self_timed_note(),
    );
    let by = if cost == Cost::Iterations { String::new() } else { format!("by_{}_", cost.name()) };
    let title = names::at_place(curve.title, &names::place(&case.id.grid));
    let drawing = view.noted(view.cost_chart(&title, x, y).bands(&series), cost == Cost::Seconds);
    Some(view.figure(&format!("curve_{}_{by}{}", curve.name, case.id.name), caption, drawing))
}
