//! Which figures a grid gets: lines along one key, heat maps over two, and those that the user asks for.

use eht_results::{Average, Comparison, Identity, Plot};

use super::measures::{
    GAP, GRADIENTS, Measure, OF_DATA, OF_MODELS, RECOVERED, SECONDS, TEST_ERROR,
};
use super::view::StudyView;
use super::{maps, trends};
use crate::section::Figure;

/// The most figures of one measure against one key: unasked, and asked for.
const USUAL_PANELS: usize = 4;
const MOST_PANELS: usize = 24;

/// The view's cases, each alone.
pub(super) fn cases_of<'a>(view: &StudyView<'a>) -> Vec<Comparison<'a>> {
    view.all.cases.iter().map(|&case| Comparison::new(vec![case], view.all.criteria)).collect()
}

/// The measures to draw, with the most important first.
fn measures<'a>(view: &StudyView<'a>) -> Vec<Measure<'a>> {
    let quality = match view.all.has(TEST_ERROR.name) {
        // One very large error would decide a mean.
        true => Measure { averages: [Average::Median; 2], ..TEST_ERROR },
        false => RECOVERED,
    };
    let usual = match view.all.is_validated() {
        true => [&OF_MODELS[..], &[SECONDS]].concat(),
        false => [&[quality], &OF_DATA[..], &[GAP, GRADIENTS, SECONDS]].concat(),
    };
    Measure::chosen_or(usual, &view.all, view.choices)
}

/// A study of a phase transition has many heat maps, and only those of recovery are drawn.
pub(super) fn figures(view: &StudyView<'_>, is_phase: bool) -> Vec<Figure> {
    let (cases, measures) = (cases_of(view), measures(view));
    let mut figures = chosen_plots(view, &cases);
    figures.extend(usual_trends(view, &cases, &measures));
    let is_mapped = |it: &&Measure<'_>| match is_phase {
        _ if !view.choices.measures.is_empty() => true,
        true => **it == RECOVERED,
        false => **it != SECONDS,
    };
    figures
        .extend(measures.iter().filter(is_mapped).flat_map(|&it| maps::figures(view, &cases, it)));
    figures
}

fn chosen_plots<'a>(view: &StudyView<'a>, cases: &[Comparison<'a>]) -> Vec<Figure> {
    let mut figures = Vec::new();
    for Plot { x, y } in &view.choices.plots {
        let Some(measure) = Measure::named(y, &view.all, view.choices) else { continue };
        for panel in trends::panels(view, cases, x, measure).iter().take(MOST_PANELS) {
            figures.push(panel.figure(view, &format!("plot_{y}_by_{x}"), x, measure));
        }
    }
    figures
}

/// Each measure against a lone key. With several keys, the first measure goes against the key with most
/// values, and time against a dimension.
fn usual_trends<'a>(
    view: &StudyView<'a>,
    cases: &[Comparison<'a>],
    measures: &[Measure<'_>],
) -> Vec<Figure> {
    let mut figures = Vec::new();
    let mut add = |stem: String, key: &str, measure, most: usize| {
        let panels = trends::panels(view, cases, key, measure);
        if panels.len() <= most && panels.iter().all(|it| it.numbers().is_some()) {
            figures.extend(panels.iter().map(|panel| panel.figure(view, &stem, key, measure)));
        }
    };
    let case_keys = &cases[0].cases[0].id.grid;
    let ids = Vec::from_iter(view.all.cases.iter().map(|case| &case.id));
    let longest =
        case_keys.iter().rev().map(|it| it.0.as_str()).max_by_key(|key| count_values(&ids, key));
    let size =
        case_keys.iter().map(|it| it.0.as_str()).find(|key| trends::DIMENSION_KEYS.contains(key));
    let solvers =
        view.all.solvers().iter().filter(|it| it.id.grid.len() == 1 && case_keys.is_empty());
    let mut solver_keys = Vec::from_iter(solvers.map(|it| it.id.grid[0].0.as_str()));
    solver_keys.sort_unstable();
    solver_keys.dedup();
    for (rank, &measure) in measures.iter().enumerate() {
        let key = match case_keys.len() {
            1 => longest,
            _ if measure == SECONDS => size,
            _ => longest.filter(|_| rank == 0),
        };
        let stem = trends::stem(measure);
        if let Some(key) = key {
            add(format!("trend_{stem}"), key, measure, USUAL_PANELS);
        }
        for key in &solver_keys {
            add(format!("trend_{stem}_by_{key}"), key, measure, 1);
        }
    }
    figures
}

fn count_values(ids: &[&Identity], key: &str) -> usize {
    let settings = ids.iter().flat_map(|id| &id.grid).filter(|it| it.0 == key);
    settings.collect::<std::collections::HashSet<_>>().len()
}
