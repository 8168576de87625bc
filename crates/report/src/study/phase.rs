//! Phase transitions: for each δ = m/n, the ρ = k/m at which a solver recovers half the signals.

use eht_results::statistics::{HalfPoint, Tally, donoho_tanner, half_point};
use eht_results::{CaseResults, Comparison, Criteria, identifier, labelled};

use super::groups::grouped;
use super::view::StudyView;
use crate::chart::{Axis, Banded};
use crate::names::{self, Names};
use crate::number::{digits, short};
use crate::section::{Figure, TextTable};

/// The keys that set k, and those that may set δ, of which the first that varies does.
const SIZE_KEYS: [&str; 4] = ["nonzeros_per_row", "sparsity", "nonzeros", "k"];
const SHAPE_KEYS: [&str; 5] = ["rows_per_column", "rows", "columns", "m", "n"];
/// A curve needs at least this many values of k.
const LEAST_SIZES: usize = 3;
const THEORY: &str = "ℓ₁ theory";
const THEORY_POINTS: usize = 60;

/// The cases of a family that differ only in their shape and in k.
pub(super) struct Plane<'a> {
    first: &'a CaseResults,
    /// The values of the other keys.
    place: Vec<&'a (String, String)>,
    /// By rising δ.
    shapes: Vec<Shape>,
}

struct Shape {
    rows: f64,
    columns: f64,
    /// For each solver.
    points: Vec<HalfPoint>,
}

impl Shape {
    fn delta(&self) -> f64 {
        self.rows / self.columns
    }
}

/// None, unless k varies, x* is known, and every matrix has fewer rows than columns.
pub(super) fn planes(cases: &[CaseResults], criteria: Criteria) -> Vec<Plane<'_>> {
    let varies = |key: &&str| cases[0].id.grid.iter().any(|(known, _)| known == key);
    let Some(size_key) = SIZE_KEYS.into_iter().find(varies) else { return Vec::new() };
    let shape_key = SHAPE_KEYS.into_iter().find(varies);
    let shape =
        |case: &CaseResults| ["rows", "columns"].map(|it| case.parameter(it).unwrap_or(f64::NAN));
    let is_wide = cases.iter().map(shape).all(|[rows, columns]| rows < columns);
    let problems = Comparison::new(vec![&cases[0]], criteria);
    if !is_wide || !problems.has("rel_err_true") || problems.is_validated() {
        return Vec::new();
    }
    let mut planes = Vec::new();
    let is_other =
        |(key, _): &&(String, String)| key != size_key && Some(key.as_str()) != shape_key;
    for (place, members) in
        grouped(cases.iter(), |case| case.id.grid.iter().filter(is_other).collect::<Vec<_>>())
    {
        let (first, by_shape) = (members[0], grouped(members.into_iter(), shape));
        // A user's own key k need not be the number of nonzeros.
        let sizes = |cases: &[&CaseResults]| {
            grouped(cases.iter(), |case| case.parameter("sparsity").ok()).len()
        };
        if by_shape.iter().any(|(_, cases)| sizes(cases) < LEAST_SIZES) {
            return Vec::new();
        }
        let measured = |([rows, columns], cases): ([f64; 2], Vec<_>)| Shape {
            rows,
            columns,
            points: half_points(&cases, columns / rows, criteria),
        };
        let mut shapes: Vec<Shape> = by_shape.into_iter().map(measured).collect();
        shapes.sort_by(|a, b| a.delta().total_cmp(&b.delta()));
        planes.push(Plane { first, place, shapes });
    }
    planes
}

fn half_points(cases: &[&CaseResults], columns_per_row: f64, criteria: Criteria) -> Vec<HalfPoint> {
    let each: Vec<_> = cases.iter().map(|&case| Comparison::new(vec![case], criteria)).collect();
    let tally = |case: &Comparison<'_>, solver| Tally {
        at: case.cases[0].parameter("sparsity").unwrap_or(f64::NAN) * columns_per_row,
        successes: case.recovered(solver).into_iter().map(f64::from).sum(),
        trials: case.problems() as f64,
    };
    let point = |solver| match each.iter().all(|case| case.takes_all(solver)) {
        true => half_point(&each.iter().map(|case| tally(case, solver)).collect::<Vec<_>>()),
        false => HalfPoint { at: f64::NAN, error: f64::NAN },
    };
    (0..cases[0].solvers.len()).map(point).collect()
}

pub(super) fn figure(view: &StudyView<'_>, plane: &Plane<'_>) -> Figure {
    let title = names::at_place("Phase transition", &names::place(plane.place.iter().copied()));
    let with_errors = |HalfPoint { at, error }| [at, at - error, at + error];
    let rho = Axis::from_zero("nonzeros_per_row").shown_as("ρ = k/m at 50% recovery");
    let (drawing, theory) = if let [shape] = &plane.shapes[..] {
        let title = format!("{title} at {}×{}", shape.rows, shape.columns);
        let chart = view
            .chart(&title, rho, Axis::linear(""))
            .with_reference(THEORY, donoho_tanner(shape.delta()));
        (
            chart.intervals(&view.each(|solver| with_errors(shape.points[solver]))),
            "The upright line",
        )
    } else {
        let last = plane.shapes.last().map_or(1.0, Shape::delta);
        let deltas = (1..=THEORY_POINTS)
            .map(|step| (last + 0.05).min(0.99) * step as f64 / THEORY_POINTS as f64);
        let theory: Banded<'_> =
            (THEORY, deltas.map(|delta| (delta, [donoho_tanner(delta); 3])).collect());
        let mut series = view.each(|solver| {
            plane.shapes.iter().map(|it| (it.delta(), with_errors(it.points[solver]))).collect()
        });
        series.push(theory);
        let delta = Axis::from_zero("rows_per_column").shown_as("δ = m/n");
        (view.chart(&title, delta, rho).with_markers().bands(&series), "The grey curve")
    };
    let caption = format!(
        "Under this ρ a solver recovers over half the signals, by a logistic fit, with one standard error to either side. \
         {theory} is Donoho and Tanner's limit for ℓ₁, on large Gaussian matrices with no noise and no bounds. \
         A transition outside the values of k that were tried is not drawn."
    );
    view.figure(&identifier(&labelled("phase", plane.place.iter().copied())), caption, drawing)
}

/// A row for each solver, and a column for each shape of each plane.
fn table(
    planes: &[Plane<'_>],
    names: &Names,
    caption: String,
    heading: fn(&Shape) -> String,
) -> TextTable {
    let shapes: Vec<&Shape> = planes.iter().flat_map(|plane| &plane.shapes).collect();
    let cell = |at: f64| match at {
        f64::INFINITY => "over".to_owned(),
        f64::NEG_INFINITY => "under".to_owned(),
        _ if at.is_nan() => short(at),
        _ => format!("{at:.3}"),
    };
    let row = |name: &str, at: &dyn Fn(&Shape) -> f64| {
        [name.to_owned()].into_iter().chain(shapes.iter().map(|it| cell(at(it)))).collect()
    };
    let solvers = planes[0].first.solvers.iter().enumerate();
    let mut rows: Vec<_> = solvers
        .map(|(index, it)| row(names.of(&it.id.label), &|shape| shape.points[index].at))
        .collect();
    rows.push(row(THEORY, &|shape| donoho_tanner(shape.delta())));
    let errors = shapes.iter().flat_map(|shape| &shape.points).map(|point| point.error);
    let largest = errors.fold(f64::NAN, f64::max);
    let errors = if largest.is_nan() {
        String::new()
    } else {
        format!(" Standard errors are at most {largest:.3}.")
    };
    let is_outside =
        shapes.iter().flat_map(|shape| &shape.points).any(|point| point.at.is_infinite());
    let outside =
        if is_outside { " Over and under mean outside the values that were tried." } else { "" };
    let mut table = TextTable::new(format!("{caption}{errors}{outside}"), &["solver"], rows);
    for (index, shape) in shapes.iter().enumerate() {
        table.header.push(heading(shape));
        let ranks =
            shape.points.iter().enumerate().filter(|(_, point)| point.at > f64::NEG_INFINITY);
        table.mark_least(
            &ranks.map(|(solver, point)| ((solver, index + 1), -point.at)).collect::<Vec<_>>(),
        );
    }
    table
}

/// The table of one plane, by label.
pub(super) fn summary(plane: &Plane<'_>) -> TextTable {
    let subject = labelled(&plane.first.id.family, plane.place.iter().copied());
    let caption = format!("{subject}: the k/m at which half the signals are recovered.");
    table(std::slice::from_ref(plane), &Names::default(), caption, |it| {
        format!("{}×{}", it.rows, it.columns)
    })
}

/// The table of all planes, side by side.
pub(super) fn table_for_print(planes: &[Plane<'_>], names: &Names) -> TextTable {
    let caption =
        "The k/m at which half the signals are recovered, for each m/n, with the best in bold.";
    let mut table = table(planes, names, caption.to_owned(), |shape| digits(shape.delta(), 2));
    table.header[0] = "m/n".to_owned();
    let group = |plane: &Plane<'_>| {
        let heading =
            names::at_place(&plane.first.id.family, &names::place(plane.place.iter().copied()));
        (heading, plane.shapes.len())
    };
    table.groups = planes.iter().map(group).collect();
    table
}
