//! Performance profiles and data profiles.

use eht_results::Cost;

use super::view::StudyView;
use crate::canvas::Drawing;
use crate::chart::{Axis, Chart, staircase};
use crate::section::Figure;

pub(super) fn figures(view: &StudyView<'_>) -> Vec<Figure> {
    if view.all.is_validated() {
        return Vec::new();
    }
    let performance = [Cost::Iterations, Cost::Gradients, Cost::Seconds]
        .map(|cost| performance_profile(view, cost));
    let data = [Cost::Gradients, Cost::Seconds].map(|cost| data_profile(view, cost));
    performance.into_iter().chain(data).collect()
}

fn performance_profile(view: &StudyView<'_>, cost: Cost) -> Figure {
    let costs = Vec::from_iter((0..view.all.solvers().len()).map(|it| view.all.costs(it, cost)));
    let (name, ratios) =
        (cost.name(), eht_results::statistics::performance_ratios(&costs, cost.floor()));
    let caption = format!(
        "The share of {} that a solver solves within t times the {name} of the best solver there.{}",
        view.problems(),
        view.self_timed_note(),
    );
    let (title, axis) = (title("Performance", view, cost), format!("t, {name} over the least"));
    let ratios = view.each_with(cost, |solver| ratios[solver].clone());
    let drawing = view.noted(shares(
        |x, y| view.cost_chart(&title, x, y),
        [&axis, "share solved"],
        Some(1.0),
        &ratios,
    ));
    view.figure(&format!("profile_{name}"), caption, drawing)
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
    let (title, axis) = (title("Data", view, cost), format!("budget in {unit}"));
    let drawing = view.noted(shares(
        |x, y| view.cost_chart(&title, x, y),
        [&axis, "share solved"],
        None,
        &view.each_with(cost, spent),
    ));
    view.figure(&format!("data_profile_{}", cost.name()), caption, drawing)
}

fn title(kind: &str, view: &StudyView<'_>, cost: Cost) -> String {
    view.title_by(&format!("{kind} profile, by {}", cost.name()), cost)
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
