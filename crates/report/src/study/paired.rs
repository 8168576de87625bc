//! Two solvers at a time, on the same problems. A profile does not rank the runners-up.

use eht_results::Cost;
use eht_results::statistics::{Bootstrap, Estimate};

use super::view::{StudyView, share};
use crate::chart::Axis;
use crate::heat_map::HeatMap;
use crate::number::{short, signed};
use crate::section::{Figure, TextTable};

pub(super) fn figures(view: &StudyView<'_>) -> Vec<Figure> {
    if view.shown.len() < 2 || view.all.is_validated() {
        return Vec::new();
    }
    let first = view.shown[0];
    let mut bootstrap = Bootstrap::default();
    let mut row = |&solver: &usize| {
        let Estimate { value, interval } =
            bootstrap.mean_difference(&objectives(view, solver), &objectives(view, first));
        let (low, high) = interval.unwrap_or((value, value));
        (view.label(solver), [value, low, high])
    };
    let rows: Vec<_> = view.shown[1..].iter().map(&mut row).collect();
    let caption = format!(
        "A solver's F less that of {}, on the same problem: the mean of {}, with its 95% bootstrap interval. Left of 0 is better.",
        view.label(first),
        view.problems(),
    );
    let chart =
        view.chart("Paired difference in F", Axis::linear("mean difference"), Axis::linear(""));
    let drawing = chart.with_reference("", 0.0).intervals(&rows);
    [view.figure("paired_objective", caption, drawing)].into_iter().chain(wins(view)).collect()
}

fn objectives(view: &StudyView<'_>, solver: usize) -> Vec<f64> {
    view.all.column(solver, "objective")
}

fn wins(view: &StudyView<'_>) -> Option<Figure> {
    let costs = view.each_with(Cost::Gradients, |solver| view.all.costs(solver, Cost::Gradients));
    let beats = |ours: &[Option<f64>], theirs: &[Option<f64>]| {
        let won = |(ours, theirs): (&Option<f64>, &Option<f64>)| {
            ours.is_some_and(|ours| theirs.is_none_or(|it| ours < it))
        };
        100.0 * share(&ours.iter().zip(theirs).map(won).collect::<Vec<_>>())
    };
    let pairs = costs.iter().flat_map(|row| costs.iter().map(move |column| (row, column)));
    let value = |(row, column): (&(&str, Vec<_>), &(&str, Vec<_>))| {
        if row.0 == column.0 { f64::NAN } else { beats(&row.1, &column.1).round() }
    };
    let labels: Vec<&str> = costs.iter().map(|(label, _)| *label).collect();
    let map = HeatMap {
        title: "Who beats whom",
        measure: "problems won (%)",
        columns: ("loser", labels.clone()),
        rows: ("winner", labels),
        values: pairs.map(value).collect(),
        range: Some((0.0, 100.0)),
        is_log: false,
        names: &view.marked_names,
    };
    let caption = format!(
        "The share of {} that the row's solver solves, while the column's does not or takes more gradients.{}",
        view.problems(),
        view.self_timed_note(),
    );
    (costs.len() > 1).then(|| view.figure("paired_wins", caption, view.noted(map.draw())))
}

pub(super) fn table(view: &StudyView<'_>) -> Option<TextTable> {
    if view.all.is_validated() {
        return None;
    }
    // Each keeps its draws while the number of pairs stays the same.
    let (mut on_all, mut on_solved) = (Bootstrap::default(), Bootstrap::default());
    let logs = |solver, cost| -> Vec<f64> {
        view.all.costs(solver, cost).iter().map(|it| it.map_or(f64::NAN, f64::ln)).collect()
    };
    let mut rows = Vec::new();
    for (index, &left) in view.shown.iter().enumerate() {
        for &right in &view.shown[..index] {
            let solved = view.all.solved(left).into_iter().zip(view.all.solved(right));
            let both = solved.filter(|&(ours, theirs)| ours && theirs).count();
            let difference =
                on_all.mean_difference(&objectives(view, left), &objectives(view, right));
            let pair = format!("{} against {}", view.label(left), view.label(right));
            let mut row = vec![pair, cell(difference, signed), both.to_string()];
            for cost in [Cost::Iterations, Cost::Gradients, Cost::Seconds] {
                let log_ratio = on_solved.mean_difference(&logs(left, cost), &logs(right, cost));
                row.push(cell(log_ratio, |log| short(log.exp())));
            }
            rows.push(row);
        }
    }
    let header = ["pair", "difference in F", "both solved", "iterations", "gradients", "seconds"];
    let caption = format!(
        "Every pair, with 95% intervals. Costs are the first's over the second's: a geometric mean, over the problems that both solved.{}",
        view.self_timed_note()
    );
    (!rows.is_empty()).then(|| TextTable::new(caption, &header, rows))
}

fn cell(Estimate { value, interval }: Estimate, format: fn(f64) -> String) -> String {
    let interval = interval.map(|(low, high)| format!(" [{}, {}]", format(low), format(high)));
    format!("{}{}", format(value), interval.unwrap_or_default())
}
