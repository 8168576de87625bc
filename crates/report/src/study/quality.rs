//! How good the final points are: by F, against the truth, and at predicting.

use eht_results::POSITIVES;
use eht_results::statistics::quantiles;

use super::measures::{FLOOR, LARGEST_GAP};
use super::profiles::shares;
use super::view::StudyView;
use crate::chart::Axis;
use crate::section::Figure;

/// A stored measure, and its figure's name, title, axis and meaning.
const SPREADS: [[&str; 5]; 4] = [
    [
        "spa_rat",
        "support",
        "Support recovery",
        "share of the support in common",
        "The nonzeros that x shares with x*, over the larger of their two counts; 1 is the true support.",
    ],
    [
        "false_positives",
        "false_positives",
        "False positives",
        "nonzeros outside the true support",
        "Nonzeros of x where x* has none.",
    ],
    ["nonzeros", "nonzeros", "Size of the support", "nonzeros", "‖x‖₀."],
    [
        "test_error",
        "test_error",
        "Error on the held-out rows",
        "test error",
        "The share misclassified, or the mean squared error of a regression.",
    ],
];

pub(super) fn figures(view: &StudyView<'_>) -> Vec<Figure> {
    if view.compared().is_empty() {
        return Vec::new();
    }
    let mut figures = Vec::from_iter((!view.all.is_validated()).then(|| by_objective(view)));
    if view.all.has("rel_err_true") {
        let words = ["error", "Distance from the truth", "‖x − x*‖/‖x*‖", "the relative error"];
        figures.push(at_most(view, words, |solver| view.all.column(solver, "rel_err_true")));
    }
    for [measure, name, title, axis, meaning] in SPREADS {
        // The errors of a regression have the units of each case's data.
        let is_comparable =
            measure != "test_error" || view.all.cases.len() == 1 || view.all.has(POSITIVES);
        if view.all.has(measure) && is_comparable {
            let rows = view.each(|it| quantiles(view.all.column(it, measure), [0.5, 0.1, 0.9]));
            let caption =
                format!("{meaning} The median of {}, and their middle 80%.", view.problems());
            let chart = view.chart(title, Axis::linear(axis), Axis::linear(""));
            figures.push(view.figure(name, caption, chart.intervals(&rows)));
        }
    }
    figures
}

/// Where the best F is 0, the fall from F(0) gives the scale.
fn by_objective(view: &StudyView<'_>) -> Figure {
    if !view.all.fits_exactly() {
        let what = "the final F's excess over the best, as a share of the best,";
        return at_most(
            view,
            ["objective", "Objective reached", "(F − best)/|best|", what],
            |it| view.all.gaps(it),
        );
    }
    let what = "the final F's excess over the best, as a share of that of x = 0,";
    at_most(
        view,
        ["objective", "Objective reached", "(F − best)/(F(0) − best)", what],
        |solver| {
            let objectives = view.all.objectives(solver).into_iter().enumerate();
            objectives.map(|(problem, objective)| view.all.share_left(problem, objective)).collect()
        },
    )
}

/// The share of the problems on which a solver's value is at most x, up to where x says only that it failed.
pub(super) fn at_most(
    view: &StudyView,
    words: [&str; 4],
    values: impl Fn(usize) -> Vec<f64>,
) -> Figure {
    let [name, title, axis, what] = words;
    let raise = |value: f64| match value {
        ..FLOOR => FLOOR,
        LARGEST_GAP.. => f64::INFINITY,
        _ => value,
    };
    let raised = view.each(|solver| values(solver).into_iter().map(raise).collect());
    let caption = format!(
        "The share of {} on which {what} is at most x. Higher is better, under 10⁻⁹ counts as 10⁻⁹, and x ends at 10.",
        view.problems()
    );
    view.figure(
        name,
        caption,
        shares(|x, y| view.chart(title, x, y), [axis, "share of problems"], None, &raised),
    )
}
