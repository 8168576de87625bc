//! Results over a grid's keys: lines along one key, and heat maps over two.

use eht_results::statistics::{mean, quantiles, standard_deviation};
use eht_results::{Comparison, Identity, identifier, labelled};

use super::measures::{self, OF_DATA, OF_MODELS};
use super::view::{FLOOR, StudyView, share};
use crate::canvas::{Drawing, shortened};
use crate::chart::Axis;
use crate::heat_map::HeatMap;
use crate::names::{self, Names};
use crate::section::Figure;

/// The most heat maps of one measure, for one family of solvers.
const MOST_PANELS: usize = 12;

#[derive(Clone, Copy, PartialEq)]
enum Measure {
    Recovered,
    TestError,
    Gap,
    Gradients,
    /// The mean of a measure of the tables.
    Mean(measures::Measure),
}

impl Measure {
    fn available_in(view: &StudyView<'_>) -> Vec<Self> {
        let means = |all: &[measures::Measure]| {
            Vec::from_iter(all.iter().filter(|it| it.is_known(&view.all)).map(|&it| Self::Mean(it)))
        };
        if view.all.is_validated() {
            return means(&OF_MODELS);
        }
        let recovered = view.all.has("rel_err").then_some(Self::Recovered);
        let quality = if view.all.has("test_error") { Some(Self::TestError) } else { recovered };
        quality.into_iter().chain(means(&OF_DATA)).chain([Self::Gap, Self::Gradients]).collect()
    }

    /// Its part of a file's name, and its axis.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Recovered => ("recovered", "recovered (%)"),
            Self::TestError => ("test_error", "test error"),
            Self::Gap => ("objective", "F over the best (%)"),
            Self::Gradients => ("gradients", "gradients"),
            Self::Mean(measure) => (measure.name, measure.heading),
        }
    }

    fn meaning(self, view: &StudyView<'_>) -> String {
        match self {
            Self::Recovered => format!("The share of trials in which {}", view.rule_of_recovery()),
            Self::Mean(measure) => format!("The mean {}", measure.heading),
            Self::TestError => "The median error on the held-out rows".into(),
            Self::Gap => "The median excess of F over the best of all solvers".into(),
            Self::Gradients => "The median number of gradients, whatever the run reached".into(),
        }
    }

    /// The median and the quartiles, or a mean and its standard error to either side.
    fn on(self, case: &Comparison<'_>, solver: usize) -> [f64; 3] {
        let in_percent = |gap: f64| if gap < FLOOR { 0.0 } else { 100.0 * gap };
        let values = match self {
            Self::Recovered => {
                let share = share(&case.recovered(solver));
                let error = (share * (1.0 - share) / case.problems() as f64).sqrt();
                return [share, share - error, share + error].map(|it| 100.0 * it);
            }
            Self::Mean(measure) => {
                let values = measure.values(case, solver);
                let error = (standard_deviation(&values) / (values.len() as f64).sqrt()).max(0.0);
                let centre = mean(values);
                return [centre, centre - error, centre + error];
            }
            Self::TestError => case.column(solver, "test_error"),
            Self::Gap => case.gaps(solver).into_iter().map(in_percent).collect(),
            Self::Gradients => case.column(solver, "gradients"),
        };
        quantiles(values, [0.5, 0.25, 0.75])
    }
}

/// A study of a phase transition has many panels, and only those of recovery are drawn.
pub(super) fn figures(view: &StudyView<'_>, is_phase: bool) -> Vec<Figure> {
    let alone = |&case| Comparison::new(vec![case], view.all.criteria);
    let cases: Vec<Comparison<'_>> = view.all.cases.iter().map(alone).collect();
    let solvers: Vec<usize> = (0..view.all.solvers().len()).collect();
    let share_a_grid = |&a: &usize, &b: &usize| {
        let [a, b] = [a, b].map(|solver| view.all.id(solver));
        a.family == b.family && a.grid.iter().map(|it| &it.0).eq(b.grid.iter().map(|it| &it.0))
    };
    let mut figures = Vec::new();
    for measure in Measure::available_in(view) {
        figures.extend(trend(view, &cases, measure));
        for family in
            solvers.chunk_by(share_a_grid).filter(|_| !is_phase || measure == Measure::Recovered)
        {
            figures.extend(heat_maps(view, &cases, family, measure));
        }
    }
    figures
}

fn id<'a>(case: &Comparison<'a>) -> &'a Identity {
    &case.cases[0].id
}

/// For cases that differ in one number.
fn trend(view: &StudyView<'_>, cases: &[Comparison<'_>], measure: Measure) -> Option<Figure> {
    let [(key, _)] = &id(&cases[0]).grid[..] else { return None };
    let place =
        |case| Some((id(case).grid.first()?.1.parse().ok().filter(|x: &f64| x.is_finite())?, case));
    let mut points: Vec<(f64, &Comparison<'_>)> = cases.iter().map(place).collect::<Option<_>>()?;
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (least, most) = (points[0].0, points[points.len() - 1].0);
    let is_wide = least >= FLOOR && most > 20.0 * least;
    let x = if is_wide { Axis::log(key, least) } else { Axis::linear(key) };
    let ((name, axis), shown) = (measure.names(), names::key(key));
    let x = x.shown_as(&shown);
    let y = if measure == Measure::Gradients { Axis::log(axis, 1.0) } else { Axis::linear(axis) };
    let series =
        view.each(|solver| points.iter().map(|(x, case)| (*x, measure.on(case, solver))).collect());
    let is_mean = matches!(measure, Measure::Recovered | Measure::Mean(_));
    let band = if is_mean { "of one standard error" } else { "between the quartiles" };
    let caption = format!("{}, with a band {band}.", measure.meaning(view));
    let title = format!("By {shown}");
    let drawing = match measure {
        Measure::Gradients => {
            view.noted(view.cost_chart(&title, x, y).with_markers().bands(&series))
        }
        _ => view.chart(&title, x, y).with_markers().bands(&series),
    };
    Some(view.figure(&format!("trend_{name}"), caption, drawing))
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
        let name = names::family(&view.all.solvers()[solver]);
        let title =
            [labelled(&first.family, keys.clone()), names::at_place(name, &names::place(keys))];
        if !panels.iter().any(|(known, _)| *known == title) && panels.len() < MOST_PANELS {
            panels.push((title.clone(), Vec::new()));
        }
        if let Some((_, cells)) = panels.iter_mut().find(|(known, _)| *known == title) {
            cells.push(Cell { keys: axes, value: measure.on(case, solver)[0] });
        }
    }
    let figure = |([label, title], cells): &([String; 2], Vec<Cell<'_>>)| {
        let name = format!("map_{}_{}", measure.names().0, identifier(label));
        let caption = format!("{label}. {}.", measure.meaning(view));
        view.figure(&name, caption, heat_map(title, cells, measure))
    };
    panels.iter().map(figure).collect()
}

fn heat_map(title: &str, cells: &[Cell<'_>], measure: Measure) -> Drawing {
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
    let is_log = measure == Measure::Gradients;
    let range = (measure == Measure::Recovered).then_some((0.0, 100.0));
    let (title, measure) = (&shortened(title), measure.names().1);
    HeatMap { title, measure, columns, rows, values, range, is_log, names: &Names::default() }
        .draw()
}
