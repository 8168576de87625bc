//! A measure over two keys of a grid, as a heat map for each family of solvers.

use eht_results::{Comparison, Identity, identifier, labelled};

use super::measures::{GAP, Kind, LARGEST_GAP, Measure};
use super::trends::{meaning, point, stem};
use super::view::StudyView;
use crate::canvas::Drawing;
use crate::heat_map::HeatMap;
use crate::names;
use crate::section::Figure;

/// The most heat maps of one measure, for one family of solvers.
const MOST_PANELS: usize = 12;

/// `cases` are those of the view, each alone.
pub(super) fn figures(
    view: &StudyView<'_>,
    cases: &[Comparison<'_>],
    measure: Measure<'_>,
) -> Vec<Figure> {
    let solvers: Vec<usize> = (0..view.all.solvers().len()).collect();
    let share_a_grid = |&a: &usize, &b: &usize| {
        let [a, b] = [a, b].map(|solver| view.all.id(solver));
        a.family == b.family && a.grid.iter().map(|it| &it.0).eq(b.grid.iter().map(|it| &it.0))
    };
    solvers
        .chunk_by(share_a_grid)
        .flat_map(|family| heat_maps(view, cases, family, measure))
        .collect()
}

fn id<'a>(case: &Comparison<'a>) -> &'a Identity {
    &case.cases[0].id
}

/// One solver on one case, and the values of all its keys: the solver's, and then the case's.
struct Cell<'a> {
    keys: Vec<(&'a str, &'a str)>,
    value: f64,
}

/// The first two keys are the axes, unless only the cases have two. The rest make panels.
fn heat_maps(
    view: &StudyView<'_>,
    cases: &[Comparison<'_>],
    family: &[usize],
    measure: Measure,
) -> Vec<Figure> {
    let first = view.all.id(family[0]);
    let (solver_keys, case_keys) = (first.grid.len(), id(&cases[0]).grid.len());
    if solver_keys + case_keys < 2 {
        return Vec::new();
    }
    let x = usize::from(solver_keys == 1 && case_keys >= 2);
    let mut panels: Vec<([String; 2], Vec<Cell<'_>>)> = Vec::new();
    for (case, &solver) in cases.iter().flat_map(|case| std::iter::repeat(case).zip(family)) {
        let mut keys: Vec<_> = view.all.id(solver).grid.iter().chain(&id(case).grid).collect();
        let axes =
            keys.drain(x..x + 2).map(|(key, value)| (key.as_str(), value.as_str())).collect();
        let name = names::family(&view.all.solvers()[solver], view.choices);
        let title =
            [labelled(&first.family, keys.clone()), names::at_place(name, &names::place(keys))];
        if !panels.iter().any(|(known, _)| *known == title) && panels.len() < MOST_PANELS {
            panels.push((title.clone(), Vec::new()));
        }
        if let Some((_, cells)) = panels.iter_mut().find(|(known, _)| *known == title) {
            cells.push(Cell { keys: axes, value: point(measure, case, solver)[0] });
        }
    }
    panels.retain(|(_, cells)| cells.iter().any(|cell| !cell.value.is_nan()));
    let figure = |([label, title], cells): &([String; 2], Vec<Cell<'_>>)| {
        let name = format!("map_{}_{}", stem(measure), identifier(label));
        let caption = format!("{label}. {}.", meaning(view, measure));
        view.figure(&name, caption, heat_map(view, title, cells, measure))
    };
    panels.iter().map(figure).collect()
}

fn heat_map(view: &StudyView<'_>, title: &str, cells: &[Cell<'_>], measure: Measure) -> Drawing {
    let [columns, mut rows] = [0, 1].map(|axis| {
        let mut values = Vec::new();
        for (_, value) in cells.iter().map(|cell| cell.keys[axis]) {
            if !values.contains(&value) {
                values.push(value);
            }
        }
        (cells[0].keys[axis].0, values)
    });
    // The first value stands at the bottom, as on any axis.
    rows.1.reverse();
    let at = |x: &str, y: &str| {
        let found = cells.iter().find(|cell| cell.keys[0].1 == x && cell.keys[1].1 == y);
        found.map_or(f64::NAN, |cell| cell.value)
    };
    let values = rows.1.iter().flat_map(|y| columns.1.iter().map(|x| at(x, y))).collect();
    let is_past_limit = measure == GAP && cells.iter().any(|cell| cell.value > 100.0 * LARGEST_GAP);
    let range = match measure.kind {
        Kind::Count => Some((0.0, 100.0)),
        _ => is_past_limit.then_some((0.0, 100.0 * LARGEST_GAP)),
    };
    let (is_log, names, format) =
        (measure.kind == Kind::Cost || is_past_limit, &view.names, view.format());
    HeatMap { title, measure: measure.axis, columns, rows, values, range, is_log, names, format }
        .draw()
}
