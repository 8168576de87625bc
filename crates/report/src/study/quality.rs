//! How good the final points are: by F, against the truth, and at predicting.

use eht_results::statistics::quantiles;

use super::profiles::shares;
use super::view::{FLOOR, StudyView};
use crate::chart::Axis;
use crate::section::Figure;

pub(super) fn figures(view: &StudyView<'_>) -> Vec<Figure> {
    let at_most = |name,
                   [title, axis]: [&str; 2],
                   what: &str,
                   values: &dyn Fn(usize) -> Vec<f64>| {
        let raised = view.each(|solver| {
            values(solver).iter().map(|&it| if it < FLOOR { FLOOR } else { it }).collect()
        });
        let caption = format!(
            "The share of {} on which {what} is at most x. Higher is better, and under 10⁻⁹ counts as 10⁻⁹.",
            view.problems()
        );
        view.figure(name, caption, shares(view, [title, axis, "share of problems"], None, &raised))
    };
    let what = "the final F's excess over the best, as a share of the best,";
    let mut figures =
        vec![at_most("objective", ["Objective reached", "(F − best)/|best|"], what, &|s| {
            view.all.gaps(s)
        })];
    if view.all.has("rel_err_true") {
        let errors = |solver| view.all.column(solver, "rel_err_true");
        figures.push(at_most(
            "error",
            ["Distance from the truth", "‖x − x*‖/‖x*‖"],
            "the relative error",
            &errors,
        ));
    }
    let spreads = [
        (
            "spa_rat",
            "support",
            "Support recovery",
            "spa-rat",
            "The nonzeros that x shares with x*, over the larger of their two counts; 1 is the true support.",
        ),
        (
            "false_positives",
            "false_positives",
            "False positives",
            "nonzeros outside the true support",
            "Nonzeros of x where x* has none.",
        ),
        ("nonzeros", "nonzeros", "Size of the support", "nonzeros", "‖x‖₀."),
        (
            "test_error",
            "test_error",
            "Error on the held-out rows",
            "test error",
            "The share misclassified, or the mean squared error of a regression.",
        ),
    ];
    for (measure, name, title, axis, meaning) in spreads.into_iter().filter(|it| view.all.has(it.0))
    {
        let rows = view.each(|solver| quantiles(view.all.column(solver, measure), [0.5, 0.1, 0.9]));
        let caption = format!("{meaning} The median of {}, and their middle 80%.", view.problems());
        figures.push(view.figure(
            name,
            caption,
            view.chart(title, Axis::linear(axis), Axis::linear("")).intervals(&rows),
        ));
    }
    figures
}
