//! What a study traced, against the iteration.

use eht_io::plural;
use eht_results::statistics::quantiles;
use eht_results::{CaseResults, Comparison, Trace};

use super::view::{FLOOR, StudyView};
use crate::chart::{Axis, Banded};
use crate::section::Figure;

const MOST_CASES: usize = 4;
/// From this many iterations on, the axis is logarithmic.
const LONG: usize = 60;
/// There, each iteration that is drawn is about this many times the last.
const SPACING: f64 = 1.03;

/// Each curve's stored name, its title and its axis.
const CURVES: [[&str; 3]; 5] = [
    ["objective", "Distance to the best objective", "(F − best)/|best|"],
    ["loss", "Loss", "f"],
    ["nonzeros", "Nonzeros", "‖x‖₀"],
    ["positives", "Positive weights", "‖w₊‖₀"],
    ["length", "Path length", "Σ‖Δx‖"],
];

pub(super) fn figures(view: &StudyView<'_>) -> Vec<Figure> {
    let cases = &view.all.cases;
    let chosen = cases.iter().step_by(cases.len().div_ceil(MOST_CASES));
    chosen.flat_map(|case| CURVES.map(|curve| figure(view, case, curve))).flatten().collect()
}

fn figure(view: &StudyView, case: &CaseResults, [name, title, axis]: [&str; 3]) -> Option<Figure> {
    let traces = view.each(|solver| case.solvers[solver].trace(name).ok());
    let longest = traces.iter().filter_map(|(_, trace)| Some(trace.as_ref()?.iterates)).max()?;
    let is_long = longest > LONG;
    let next = |&k: &usize| {
        (k + 1 < longest).then(|| ((k as f64 * SPACING) as usize).clamp(k + 1, longest - 1))
    };
    let iterations: Vec<usize> = std::iter::successors(Some(usize::from(is_long)), next).collect();

    let comparison = Comparison::new(vec![case], view.all.criteria);
    let is_gap = name == "objective";
    let band = |trace: &Trace| {
        let at = |&k: &usize| {
            let values = trace.held_at(k).enumerate();
            let values =
                values.map(|(trial, it)| if is_gap { comparison.gap(trial, it) } else { it });
            (k as f64, quantiles(values, [0.5, 0.25, 0.75]))
        };
        iterations.iter().map(at).collect()
    };
    let series: Vec<Banded<'_>> =
        traces.into_iter().filter_map(|(label, trace)| Some((label, band(trace?)))).collect();
    let x = if is_long { Axis::log("iteration k", 1.0) } else { Axis::from_zero("iteration k") };
    let y = if is_gap { Axis::log(axis, FLOOR) } else { Axis::linear(axis) };
    let caption = format!(
        "{}: the median of {}, with a band between the quartiles. A run that has ended keeps its last value.{}",
        case.id.label,
        plural(case.trials.len(), "trial"),
        if is_gap { " Under 10⁻⁹ is drawn at 10⁻⁹." } else { "" },
    );
    let drawing = view.chart(title, x, y).bands(&series);
    Some(view.figure(&format!("curve_{name}_{}", case.id.name), caption, drawing))
}
