//! Example 1: one run of each of three solvers.

use eht_io::Result;
use eht_report::chart::Axis;
use eht_report::format::Format;
use eht_report::section::{Figure, Section};
use eht_report::trajectory;
use eht_results::Results;

use super::ensemble::{by_solver, mean_curve};
use super::look::Look;
use crate::claims::example1_iterates;
use crate::studies::OF_EXAMPLE_1;

/// The paper's y, which spreads out what happens near 0.
fn y(x: f64) -> f64 {
    if x == 0.0 { 0.0 } else { x.signum() * (x.abs() + 1e-14).ln() }
}

pub(super) fn section(results: &Results, format: Format) -> Result<Section> {
    let (case, look) = (results.first_case("example1")?, Look::new(OF_EXAMPLE_1, format));
    let curve =
        |name: &str| by_solver(case, look.lineup, |solver| Ok(mean_curve(solver.trace(name)?)));
    let paths = by_solver(case, look.lineup, |solver| {
        Ok(example1_iterates(solver)?.into_iter().map(|x| x.map(y)).collect::<Vec<_>>())
    })?;
    let second = paths.iter().map(|(label, path)| {
        (*label, path.iter().enumerate().map(|(k, y)| (k as f64, y[1])).collect())
    });
    let chart = |title, y| look.chart(title, Axis::linear("iteration k"), y).with_markers();

    let loss = chart("Loss", Axis::log("f(xᵏ)", 1e-6)).lines(&curve("loss")?);
    let nonzeros =
        chart("Nonzeros", Axis::linear("‖xᵏ‖₀").ticks_every(1.0)).lines(&curve("nonzeros")?);
    let oscillation = chart("Oscillation of the second coordinate", Axis::linear("y₂ᵏ"));
    let figures = vec![
        Figure::new(
            "example1_loss",
            "Figure 1(a). The loss at each iterate. A loss of exactly 0 is drawn at 10⁻⁶.",
            loss,
        ),
        Figure::new(
            "example1_nonzeros",
            "Figure 1(b). The nonzero coordinates of each iterate.",
            nonzeros,
        ),
        Figure::new(
            "example1_y2",
            "Figure 1(c). y₂ = sign(x₂)·ln(|x₂| + 10⁻¹⁴). Where |x₂| < 1, y₂ has the opposite sign to x₂, \
             so the claims count the sign changes of x₂ itself.",
            oscillation.lines(&second.collect::<Vec<_>>()),
        ),
        Figure::new(
            "example1_trajectories",
            "Figure 2. All three coordinates of y, from near (3, 3, 3) to 0. The problem is \
             symmetric in x₁ and x₃, so the paths lie in one plane.",
            trajectory::draw(
                "Trajectories",
                ["y₁", "y₂", "y₃"],
                &paths,
                &look.palette,
                &look.names,
                format,
            ),
        ),
    ];
    Ok(Section {
        id: "example1".into(),
        title: "Example 1: damping".into(),
        intro: vec![
            "Minimise 500‖x‖² + 30x₂(x₁ + x₃) + 0.01‖x‖₀ over [−50, 50]³, from (20, 19, 20). Alg1 is \
             Algorithm 1 with the damping β = 0.005, Alg1 β=0 has none, and EHT FISTA is hard thresholding \
             with FISTA's momentum at L = 2L_f."
                .into(),
        ],
        figures,
        tables: Vec::new(),
    })
}
