//! Performance profiles and data profiles.

use eht_results::Cost;

use super::view::StudyView;
use crate::canvas::Drawing;
use crate::chart::{Axis, staircase};
use crate::machines;
use crate::section::Figure;

pub(super) fn figures(view: &StudyView<'_>) -> Vec<Figure> {
    let performance = [Cost::Iterations, Cost::Gradients, Cost::Seconds]
        .map(|cost| performance_profile(view, cost));
    let data = [Cost::Gradients, Cost::Seconds].map(|cost| data_profile(view, cost));
    performance.into_iter().chain(data).collect()
}

fn performance_profile(view: &StudyView<'_>, cost: Cost) -> Figure {
    let (name, ratios) = (cost.name(), view.all.ratios(cost));
    let caption = format!(
        "The share of {} that a solver solves within t times the {name} of the best solver there.{}",
        view.problems(),
        view.self_timed_note(),
    );
    let (title, axis) = (title("Performance", view, cost), format!("t, {name} over the least"));
    let ratios = view.each(|solver| ratios[solver].clone());
    let drawing = shares(view, [&title, &axis, "share solved"], Some(1.0), &ratios);
    view.figure(&format!("profile_{name}"), caption, drawing)
}

fn data_profile(view: &StudyView<'_>, cost: Cost) -> Figure {
    let (unit, factor) =
        if cost == Cost::Seconds { ("milliseconds", 1e3) } else { (cost.name(), 1.0) };
    let spent = |solver| {
        view.all.costs(solver, cost).iter().map(|it| factor * it.unwrap_or(f64::INFINITY)).collect()
    };
    let caption = format!(
        "The share of {} that a solver solves within a budget of {unit} for the whole run.{}",
        view.problems(),
        view.self_timed_note(),
    );
    let (title, axis) = (title("Data", view, cost), format!("budget in {unit}"));
    let drawing = shares(view, [&title, &axis, "share solved"], None, &view.each(spent));
    view.figure(&format!("data_profile_{}", cost.name()), caption, drawing)
}

/// The flag is in the title so that it goes wherever the figure's file does.
fn title(kind: &str, view: &StudyView<'_>, cost: Cost) -> String {
    let is_mixed = cost == Cost::Seconds && machines::are_mixed(&view.all);
    format!("{kind} profile, by {}{}", cost.name(), if is_mixed { " (mixed CPUs)" } else { "" })
}

/// For each solver, the share of its values that are at most x, on a log axis from `left`.
pub(super) fn shares(
    view: &StudyView<'_>,
    [title, x, y]: [&str; 3],
    left: Option<f64>,
    values: &[(&str, Vec<f64>)],
) -> Drawing {
    let finite =
        || values.iter().flat_map(|(_, values)| values).copied().filter(|value| value.is_finite());
    let left = left.or(finite().reduce(f64::min).map(|least| least / 1.2)).unwrap_or(1.0);
    let right = 1.2 * finite().fold(2.0 * left, f64::max);
    let stairs: Vec<_> =
        values.iter().map(|(label, values)| (*label, staircase(values, left, right))).collect();
    view.chart(title, Axis::log(x, left), Axis::linear(y).between(-0.02, 1.03)).lines(&stairs)
}
