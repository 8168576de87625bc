//! Two solvers at a time, on the same problems. A profile does not rank the runners-up.
//!
//! Only the two say what the best F is, so no third solver changes their result.

use eht_results::statistics::{Bootstrap, Estimate, LEAST_TRIALS};
use eht_results::{Comparison, Cost};

use super::view::{StudyView, share};
use crate::chart::Axis;
use crate::heat_map::HeatMap;
use crate::number::{short, signed};
use crate::section::{Figure, TextTable};

pub(super) fn figures(view: &StudyView<'_>) -> Vec<Figure> {
    let solvers = view.compared();
    if solvers.len() < 2 || view.all.is_validated() {
        return Vec::new();
    }
    let (first, mut bootstrap) = (solvers[0], Bootstrap::default());
    let mut row = |&solver: &usize| {
        let pair = [solver, first];
        let Estimate { value, interval } =
            difference(&view.all.of_pair(pair), pair, &mut bootstrap);
        let (low, high) = interval.unwrap_or((value, value));
        (view.label(solver), [value, low, high])
    };
    let rows: Vec<_> = solvers[1..].iter().map(&mut row).collect();
    let caption = format!(
        "A solver's F less that of {}, on the same problem and as a share of the larger: the mean of {}{}. Left of 0 is better.",
        view.label(first),
        view.problems(),
        intervals(view, ", with its 95% bootstrap interval"),
    );
    let title = format!("Difference in F from {}", view.names.of(view.label(first)));
    let chart = view.chart(&title, Axis::linear("mean difference (%)"), Axis::linear(""));
    let drawing = chart.with_reference("", 0.0).intervals(&rows);
    [view.figure("paired_objective", caption, drawing)].into_iter().chain(wins(view)).collect()
}

fn intervals(view: &StudyView<'_>, words: &str) -> String {
    match view.all.problems() >= LEAST_TRIALS {
        true => words.to_owned(),
        false => format!(", with no verdict, since an interval needs {LEAST_TRIALS} problems"),
    }
}

/// In percent of the larger F, so that cases of any scale count alike.
fn difference(problems: &Comparison<'_>, pair: [usize; 2], bootstrap: &mut Bootstrap) -> Estimate {
    let of_larger = |gap: f64| 100.0 * gap / (1.0 + gap);
    let [left, right] =
        pair.map(|solver| Vec::from_iter(problems.gaps(solver).into_iter().map(of_larger)));
    bootstrap.mean_difference(&left, &right)
}

fn wins(view: &StudyView<'_>) -> Option<Figure> {
    let solvers = view.each_with(Cost::Gradients, |solver| solver);
    let beats = |pair: [usize; 2]| {
        let problems = view.all.of_pair(pair);
        let [ours, theirs] = pair.map(|solver| problems.costs(solver, Cost::Gradients));
        let won = |(ours, theirs): (Option<f64>, Option<f64>)| {
            ours.is_some_and(|ours| theirs.is_none_or(|it| ours < it))
        };
        (100.0 * share(&Vec::from_iter(ours.into_iter().zip(theirs).map(won)))).round()
    };
    let pairs = solvers.iter().flat_map(|row| solvers.iter().map(move |column| [row.1, column.1]));
    let labels: Vec<&str> = solvers.iter().map(|(label, _)| *label).collect();
    let map = HeatMap {
        title: "Who beats whom",
        measure: "problems won (%)",
        columns: ("loser", labels.clone()),
        rows: ("winner", labels),
        values: pairs.map(|pair| if pair[0] == pair[1] { f64::NAN } else { beats(pair) }).collect(),
        range: Some((0.0, 100.0)),
        is_log: false,
        names: &view.marked_names,
        format: view.format(),
    };
    let caption = format!(
        "The share of {} on which the row's solver ends clearly lower than the column's, or as low with fewer gradients.{}",
        view.problems(),
        view.self_timed_note(),
    );
    (solvers.len() > 1).then(|| view.figure("paired_wins", caption, view.noted(map.draw(), false)))
}

pub(super) fn table(view: &StudyView<'_>) -> Option<TextTable> {
    if view.all.is_validated() {
        return None;
    }
    // Each keeps its draws while the number of pairs stays the same.
    let (mut on_all, mut on_solved) = (Bootstrap::default(), Bootstrap::default());
    let (solvers, mut rows) = (view.compared(), Vec::new());
    for (index, &left) in solvers.iter().enumerate() {
        for &right in &solvers[..index] {
            let problems = view.all.of_pair([left, right]);
            let solved = problems.solved(left).into_iter().zip(problems.solved(right));
            let both = solved.filter(|&(ours, theirs)| ours && theirs).count();
            let pair = format!("{} against {}", view.label(left), view.label(right));
            let mut row = vec![
                pair,
                cell(difference(&problems, [left, right], &mut on_all), signed),
                both.to_string(),
            ];
            for cost in [Cost::Iterations, Cost::Gradients, Cost::Seconds] {
                let [ours, theirs] = [left, right].map(|solver| {
                    Vec::from_iter(
                        problems.costs(solver, cost).iter().map(|it| it.map_or(f64::NAN, f64::ln)),
                    )
                });
                row.push(cell(on_solved.mean_difference(&ours, &theirs), |log| short(log.exp())));
            }
            rows.push(row);
        }
    }
    let header =
        ["pair", "difference in F (%)", "level in F", "iterations", "gradients", "seconds"];
    let caption = format!(
        "Every pair{}. Costs are the first's over the second's: a geometric mean, over the problems on which they end level.{}",
        intervals(view, ", with 95% intervals"),
        view.self_timed_note()
    );
    (!rows.is_empty()).then(|| TextTable::new(caption, &header, rows))
}

fn cell(Estimate { value, interval }: Estimate, format: fn(f64) -> String) -> String {
    let interval = interval.map(|(low, high)| format!(" [{}, {}]", format(low), format(high)));
    format!("{}{}", format(value), interval.unwrap_or_default())
}
