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

/// The first says most.
fn measures<'a>(view: &StudyView<'a>) -> Vec<Measure<'a>> {
    let quality = match view.all.has(TEST_ERROR.name) {
        // One wild answer would swamp a mean.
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
    let (cases, mut figures) = (cases_of(view), Vec::new());
    let mut add = |stem: String, key: &str, measure, most: usize| {
        let panels = trends::panels(view, &cases, key, measure);
        let is_wanted = most == MOST_PANELS
            || (panels.len() <= most && panels.iter().all(|it| it.numbers().is_some()));
        let drawn = panels.iter().take(most).filter(|_| is_wanted);
        figures.extend(drawn.map(|panel| panel.figure(view, &stem, key, measure)));
    };
    for Plot { x, y } in &view.choices.plots {
        if let Some(measure) = Measure::named(y, &view.all, view.choices) {
            add(format!("plot_{y}_by_{x}"), x, measure, MOST_PANELS);
        }
    }

    let (case_keys, measures) = (&cases[0].cases[0].id.grid, measures(view));
    let ids = Vec::from_iter(view.all.cases.iter().map(|case| &case.id));
    let longest =
        case_keys.iter().rev().map(|it| it.0.as_str()).max_by_key(|key| count_values(&ids, key));
    let size = case_keys.iter().map(|it| it.0.as_str()).find(|key| trends::SIZE_KEYS.contains(key));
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
        key.into_iter().for_each(|key| add(format!("trend_{stem}"), key, measure, USUAL_PANELS));
        solver_keys.iter().for_each(|key| add(format!("trend_{stem}_by_{key}"), key, measure, 1));
    }

    let is_mapped = |it: &&Measure<'_>| match is_phase {
        _ if !view.choices.measures.is_empty() => true,
        true => **it == RECOVERED,
        false => **it != SECONDS,
    };
    figures
        .extend(measures.iter().filter(is_mapped).flat_map(|&it| maps::figures(view, &cases, it)));
    figures
}

fn count_values(ids: &[&Identity], key: &str) -> usize {
    let settings = ids.iter().flat_map(|id| &id.grid).filter(|it| it.0 == key);
    settings.collect::<std::collections::HashSet<_>>().len()
}
