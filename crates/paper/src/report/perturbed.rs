//! Algorithm 2, which the paper proves and does not run.

use eht_io::Result;
use eht_report::chart::Axis;
use eht_report::format::Format;
use eht_report::number::short;
use eht_report::section::{Figure, Section, TextTable};
use eht_results::statistics::mean;
use eht_results::{Results, SolverResults};

use super::ensemble::{by_solver, describe, mean_curve};
use super::look::Look;
use crate::studies::{Lineup, name};

const SOLVERS: Lineup = &[
    "alg2_vanishing",
    "alg2_vanishing_eps0",
    "alg2_under",
    "alg2_under_eps0",
    "alg2_above",
    "alg2_above_eps0",
];

/// By this iteration the runs have arrived, and what moves them further is their errors.
const ARRIVED: usize = 300;
const FLOOR: f64 = 1e-9;

/// The mean length that the path has gained since [`ARRIVED`], at each later iteration.
fn late_length(solver: &SolverResults) -> Result<Vec<(f64, f64)>> {
    let lengths = mean_curve(solver.trace("length")?);
    let so_far = lengths.get(ARRIVED).map_or(f64::NAN, |(_, length)| *length);
    Ok(lengths.into_iter().skip(ARRIVED + 1).map(|(k, length)| (k, length - so_far)).collect())
}

pub(super) fn section(results: &Results, format: Format) -> Result<Section> {
    let (case, look) = (results.first_case("perturbed")?, Look::new(SOLVERS, format));
    let trials = describe(case)?;
    let caption = format!(
        "Mean of {trials}. A length of 10⁻⁹ or less is drawn at 10⁻⁹, where curves may hide each \
         other: the table gives each one's last value."
    );
    let (x, y) = (Axis::linear("iteration k"), Axis::log("Σ‖xʲ⁺¹ − xʲ‖, from j = 300", FLOOR));
    let chart = look.chart("Path length gained after iteration 300", x, y);
    let drawing = chart.lines(&by_solver(case, SOLVERS, late_length)?);
    let row = |solver: &SolverResults| {
        let gained = late_length(solver)?.last().map_or(f64::NAN, |(_, length)| *length);
        Ok(vec![
            name(&solver.id.label).to_owned(),
            short(gained),
            short(mean(solver.column("residual")?)),
        ])
    };
    let header = ["error", "length gained after iteration 300", "residual"];
    let rows = SOLVERS.iter().map(|label| row(case.solver(label)?)).collect::<Result<_>>()?;
    Ok(Section {
        id: "perturbed".into(),
        title: "Our addition: Algorithm 2".into(),
        intro: vec![
            "The paper proves that friction keeps the path finite when the gradient's errors vanish, but \
             runs no experiment. This one is a small Example 2 with no stopping test. Every coordinate \
             gets an error of alternating sign, whose size vanishes (0.1/(k + 1)), stays under the \
             friction ε = 10⁻³ (ε/2), or stays above it (5ε). Those with ε=0 have no friction."
                .into(),
            "By the theory, a path with friction comes to rest in the first two cases. It sets no bound \
             on the length of the other four."
                .into(),
        ],
        figures: vec![Figure::new("perturbed_length", caption, drawing)],
        tables: vec![TextTable::new(format!("At the last iteration: means of {trials}"), &header, rows)],
    })
}
