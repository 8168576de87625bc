//! Performance profiles (Dolan and Moré, 2002) and data profiles (Moré and Wild, 2009).

use eht_results::Cost;
use eht_results::statistics::performance_ratios;

use super::view::StudyView;
use crate::canvas::Drawing;
use crate::chart::{Axis, Chart, staircase};
use crate::number::power_of_ten;
use crate::section::Figure;

/// The tolerances τ of the further profiles are 10 to the minus these.
const TOLERANCE_DIGITS: [i32; 3] = [1, 2, 4];

pub(super) fn figures(view: &StudyView<'_>) -> Vec<Figure> {
    if view.all.is_validated() || view.compared().is_empty() {
        return Vec::new();
    }
    let mut costs = vec![Cost::Iterations, Cost::Gradients, Cost::Work, Cost::Seconds];
    costs.retain(|&cost| {
        cost != Cost::Work || (view.all.has("work") && !view.each_with(cost, drop).is_empty())
    });
    let mut figures =
        Vec::from_iter(costs.into_iter().map(|cost| performance_profile(view, cost, None)));
    // The paper's rule asks for a stationary point, whatever its F.
    if view.all.criteria.objective_tolerance.is_finite() {
        for cost in [Cost::Gradients, Cost::Seconds] {
            figures.extend(
                TOLERANCE_DIGITS.map(|digits| performance_profile(view, cost, Some(digits))),
            );
        }
    }
    figures.extend([Cost::Gradients, Cost::Seconds].map(|cost| data_profile(view, cost)));
    figures
}

/// With `digits`, a run succeeds by Moré and Wild's test, and not by the study's own.
fn performance_profile(view: &StudyView<'_>, cost: Cost, digits: Option<i32>) -> Figure {
    let (all, name) = (&view.all, cost.name());
    let costs_of = |solver: usize| match digits {
        _ if !all.takes_all(solver) => vec![None; all.problems()],
        Some(digits) => all.costs_to_within(solver, cost, 10_f64.powi(-digits)),
        None => all.costs(solver, cost),
    };
    let ratios =
        performance_ratios(&Vec::from_iter((0..all.solvers().len()).map(costs_of)), cost.floor());
    let (mut file, mut title) =
        (format!("profile_{name}"), format!("Performance profile, by {name}"));
    let mut caption = format!(
        "The share of {} that a solver solves within t times the {name} of the best solver there.",
        view.problems(),
    );
    if let Some(digits) = digits {
        let tolerance = format!("τ = {}", power_of_ten(-f64::from(digits)));
        file += &format!("_tau{digits}");
        title += &format!(", {tolerance}");
        caption += &format!(
            " Here a run has solved it once F − best is at most τ·(F(0) − best), with {tolerance}."
        );
    }
    let (axis, ratios) =
        (format!("t, {name} over the least"), view.each_with(cost, |it| ratios[it].clone()));
    let drawing =
        shares(|x, y| view.cost_chart(&title, x, y), [&axis, "share solved"], Some(1.0), &ratios);
    view.figure(
        &file,
        caption + &view.self_timed_note(),
        view.noted(drawing, cost == Cost::Seconds),
    )
}

fn data_profile(view: &StudyView<'_>, cost: Cost) -> Figure {
    let (unit, factor) =
        if cost == Cost::Seconds { ("milliseconds", 1e3) } else { (cost.name(), 1.0) };
    let spent = |solver| {
        view.all
            .first_costs(solver, cost)
            .iter()
            .map(|it| factor * it.unwrap_or(f64::INFINITY))
            .collect()
    };
    let caption = format!(
        "The share of {} that a solver solves within a budget of {unit}: up to its first iterate that is near enough, or for the whole of a run with no trace.{}",
        view.problems(),
        view.self_timed_note(),
    );
    let (title, axis) = (format!("Data profile, by {}", cost.name()), format!("budget in {unit}"));
    let drawing = view.noted(
        shares(
            |x, y| view.cost_chart(&title, x, y),
            [&axis, "share solved"],
            None,
            &view.each_with(cost, spent),
        ),
        cost == Cost::Seconds,
    );
    view.figure(&format!("data_profile_{}", cost.name()), caption, drawing)
}

/// For each solver, the share of its values that are at most x, on a log axis from `left`.
pub(super) fn shares<'c>(
    chart: impl FnOnce(Axis<'c>, Axis<'c>) -> Chart<'c>,
    [x, y]: [&'c str; 2],
    left: Option<f64>,
    values: &[(&str, Vec<f64>)],
) -> Drawing {
    let finite =
        || values.iter().flat_map(|(_, values)| values).copied().filter(|value| value.is_finite());
    let left = left.or(finite().reduce(f64::min).map(|least| least / 1.2)).unwrap_or(1.0);
    let right = 1.2 * finite().fold(2.0 * left, f64::max);
    let stairs: Vec<_> =
        values.iter().map(|(label, values)| (*label, staircase(values, left, right))).collect();
    chart(Axis::log(x, left), Axis::linear(y).between(-0.02, 1.03)).lines(&stairs)
}
