//! Example 2: sparse least squares.

use eht_io::Result;
use eht_report::chart::{Axis, Series, staircase};
use eht_report::number::{percent, short};
use eht_report::section::{Figure, Section, TextTable};
use eht_results::statistics::mean;
use eht_results::{CaseResults, Results};

use super::ensemble::{
    GRADIENTS, ITERATIONS, OBJECTIVE, REL_ERR, by_solver, describe, mean_curves, mean_curves_above,
    table_of_means,
};
use super::look::Look;
use crate::studies::{AT_PAPER_SETTINGS, iteration_ratios, name};

/// Along a run F comes from the Gram matrix, and is good to a little under this.
const GAP_FLOOR: f64 = 1e-8;

pub(super) fn section(results: &Results, look: &Look) -> Result<Section> {
    let (curves, stopped) =
        (results.first_case("example2_curves")?, results.first_case("example2_profiles")?);
    let mean_of = format!("Mean of {}.", describe(curves)?);
    let chart = |title, y| look.chart(title, Axis::from_zero("iteration k"), y);
    let curve = |name| mean_curves(curves, look.lineup, name);
    let nonzeros = chart("Nonzeros", Axis::from_zero("‖xᵏ‖₀"))
        .with_reference("truth", mean(curves.true_nonzeros()?));
    let length = chart("Path length", Axis::from_zero("Σ‖xᵏ⁺¹ − xᵏ‖"));
    let mut figures = vec![
        Figure::new(
            "example2_nonzeros",
            format!("Figure 3(a). {mean_of}"),
            nonzeros.lines(&curve("nonzeros")?),
        ),
        gap("example2_gap", "Figure 3(b).", curves, look)?,
        Figure::new(
            "example2_length",
            format!("Figure 4(a). {mean_of}"),
            length.lines(&curve("length")?),
        ),
        profile("example2_profile", "Figure 4(b).", stopped, look)?,
    ];
    figures.extend(boxes(stopped, look)?);
    Ok(Section {
        id: "example2".into(),
        title: "Example 2: least squares".into(),
        intro: vec![
            "Minimise ½‖Ax − b‖² + 0.06‖x‖₀ over [−1, 5]ⁿ, from x = 1. As in the paper, the \
             sparsity is the share of the true x that is nonzero, Alg1 ε=0 has no friction, and AHT and IHT run at \
             L = 6L_f. AHT is our reconstruction of a method that the paper cites."
                .into(),
        ],
        figures,
        tables: vec![table(stopped, look)?],
    })
}

pub(super) fn table(case: &CaseResults, look: &Look) -> Result<TextTable> {
    let nonzeros = ("nonzeros", "nonzeros", short as _);
    let columns =
        [ITERATIONS, GRADIENTS, OBJECTIVE, nonzeros, REL_ERR, ("spa-rat", "spa_rat", percent)];
    table_of_means(case, look.lineup, &columns)
}

/// `number` starts the caption.
pub(super) fn gap(file: &str, number: &str, case: &CaseResults, look: &Look) -> Result<Figure> {
    let mut best = vec![f64::INFINITY; case.trials.len()];
    for label in AT_PAPER_SETTINGS {
        for (best, curve) in best.iter_mut().zip(case.solver(label)?.trace("objective")?.rows()) {
            *best = curve.iter().copied().fold(*best, f64::min);
        }
    }
    let caption = format!(
        "{number} Mean of {}. Fᵋ is each trial's least F over the paper's four solvers. A curve levels off \
         where a solver ends on a worse support in some trials, or where friction stops Alg1. A \
         mean of 10⁻⁸ or less is drawn at 10⁻⁸.",
        describe(case)?
    );
    let (x, y) = (Axis::from_zero("iteration k"), Axis::log("F(xᵏ) − Fᵋ", GAP_FLOOR));
    let gaps = mean_curves_above(case, look.lineup, "objective", &best)?;
    Ok(Figure::new(file, caption, look.chart("Distance to the best objective", x, y).lines(&gaps)))
}

fn boxes(case: &CaseResults, look: &Look) -> Result<[Figure; 2]> {
    let trials = describe(case)?;
    let boxes = |title, y, measure: &str| -> Result<_> {
        let shares = by_solver(case, look.lineup, |it| {
            Ok(it.column(measure)?.iter().map(|x| 100.0 * x).collect())
        });
        Ok(look.chart(title, Axis::linear(""), y).boxes(&shares?))
    };
    let errors = boxes("Relative error", Axis::log("rel-err (%)", 1e-6), "rel_err")?;
    let supports = boxes("Sparsity regression rate", Axis::linear("spa-rat (%)"), "spa_rat")?;
    let error_caption = format!(
        "Figure 5(a). ‖x − x*‖/‖x‖ at the last iterate, a dot for each of {trials}. Lower is better."
    );
    let support_caption = format!(
        "Figure 5(b). The nonzeros that x shares with x*, over the larger of their two counts, a dot for each \
         of {trials}. 100% is the true support."
    );
    Ok([
        Figure::new("example2_rel_err", error_caption, errors),
        Figure::new("example2_spa_rat", support_caption, supports),
    ])
}

pub(super) fn profile(file: &str, number: &str, case: &CaseResults, look: &Look) -> Result<Figure> {
    let ratios = iteration_ratios(case, look.lineup)?;
    let largest =
        ratios.iter().flatten().copied().filter(|ratio| ratio.is_finite()).fold(1.0, f64::max);
    let stairs = ratios.iter().map(|ratios| staircase(ratios, 1.0, 1.05 * largest));
    let series: Vec<Series<'_>> = look.lineup.iter().copied().zip(stairs).collect();
    let share = Axis::linear("ρ(t)").between(-0.02, 1.03);
    let step = match largest {
        ..1.5 => 0.1,
        ..3.0 => 0.25,
        _ => (largest / 12.0).ceil(),
    };
    let factor = Axis::linear("t, iterations over the fewest").ticks_every(step);
    let caption = format!(
        "{number} The share of {} that a solver finishes within t times the fewest iterations among {}.",
        describe(case)?,
        Vec::from_iter(look.lineup.iter().map(|label| name(label))).join("; ")
    );
    Ok(Figure::new(file, caption, look.chart("Performance profile", factor, share).lines(&series)))
}
