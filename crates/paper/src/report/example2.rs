//! Example 2: sparse least squares.

use eht_io::Result;
use eht_report::canvas::Drawing;
use eht_report::chart::{Axis, Series, staircase};
use eht_report::number::{percent, short};
use eht_report::section::{Figure, Section};
use eht_results::statistics::mean;
use eht_results::{CaseResults, Results};

use super::ensemble::{
    GRADIENTS, ITERATIONS, OBJECTIVE, REL_ERR, by_solver, describe, mean_curves, mean_curves_above,
    table_of_means,
};
use super::palette::paper_chart;
use crate::studies::{AT_EQUAL_STEP, AT_PAPER_SETTINGS, Lineup, iteration_ratios};

/// Along a run F comes from the Gram matrix, and is good to a little under this.
const GAP_FLOOR: f64 = 1e-8;

pub(super) fn section(results: &Results) -> Result<Section> {
    let curves = results.first_case("example2_curves")?;
    let stopped = results.first_case("example2_profiles")?;
    let mut figures = curve_figures(curves)?;
    // Before the last curve, so that the two profiles share a row.
    figures.splice(2..2, final_figures(stopped)?);
    let nonzeros = ("nonzeros", "nonzeros", short as _);
    let columns =
        [ITERATIONS, GRADIENTS, OBJECTIVE, nonzeros, REL_ERR, ("spa-rat", "spa_rat", percent)];
    Ok(Section {
        id: "example2".into(),
        title: "Example 2: least squares".into(),
        intro: vec![
            "Minimise ½‖Ax − b‖² + 0.06‖x‖₀ over [−1, 5]ⁿ, from x = 1. As in the paper, the \
             sparsity is the share of the true x that is nonzero, and aht and iht run at \
             L = 6L_f. With h = 10, Algorithm 1's momentum is about 2·10⁻⁶, so it is in effect IHT \
             with friction at L = L_f. Where iht_equal's black dots lie on alg1's line, the two agree."
                .into(),
        ],
        figures,
        tables: vec![table_of_means(stopped, &columns)?],
    })
}

fn curve_figures(case: &CaseResults) -> Result<Vec<Figure>> {
    let trials = describe(case)?;
    let chart = |title, y| paper_chart(title, Axis::from_zero("iteration k"), y);
    Ok(vec![
        Figure {
            name: "example2_nonzeros".into(),
            caption: format!("Mean of {trials}."),
            drawing: chart("Nonzeros", Axis::from_zero("‖xᵏ‖₀"))
                .with_reference("truth", mean(case.true_nonzeros()?))
                .lines(&mean_curves(case, "nonzeros")?),
        },
        Figure {
            name: "example2_gap".into(),
            caption: format!(
                "Mean of {trials}. Fᵋ is each trial's least F over the paper's four solvers. A curve \
                 levels off where a solver ends on a worse support in some trials, or where friction \
                 stops alg1. A mean of 10⁻⁸ or less is drawn at 10⁻⁸."
            ),
            drawing: chart("Distance to the best objective", Axis::log("F(xᵏ) − Fᵋ", GAP_FLOOR))
                .lines(&gaps(case)?),
        },
        Figure {
            name: "example2_length".into(),
            caption: format!("Mean of {trials}."),
            drawing: chart("Path length", Axis::from_zero("Σ‖xᵏ⁺¹ − xᵏ‖"))
                .lines(&mean_curves(case, "length")?),
        },
    ])
}

fn gaps(case: &CaseResults) -> Result<Vec<Series<'_>>> {
    let mut best = vec![f64::INFINITY; case.trials.len()];
    for label in AT_PAPER_SETTINGS {
        for (best, curve) in best.iter_mut().zip(case.solver(label)?.trace("objective")?.rows()) {
            *best = curve.iter().copied().fold(*best, f64::min);
        }
    }
    mean_curves_above(case, "objective", &best)
}

fn final_figures(case: &CaseResults) -> Result<Vec<Figure>> {
    let trials = describe(case)?;
    let profile_caption = |lineup: Lineup| {
        format!(
            "The share of {trials} that a solver finishes within t times the fewest iterations \
             among {}.",
            lineup.join(", ")
        )
    };
    let in_percent = |name: &str| {
        by_solver(case, |solver| {
            Ok(solver.column(name)?.iter().map(|share| 100.0 * share).collect())
        })
    };
    let no_label = Axis::linear("");
    Ok(vec![
        Figure {
            name: "example2_profile".into(),
            caption: profile_caption(AT_PAPER_SETTINGS),
            drawing: profile(
                "Performance profile, at the paper's settings",
                case,
                AT_PAPER_SETTINGS,
            )?,
        },
        Figure {
            name: "example2_profile_equal".into(),
            caption: profile_caption(AT_EQUAL_STEP),
            drawing: profile("Performance profile, at equal step", case, AT_EQUAL_STEP)?,
        },
        Figure {
            name: "example2_rel_err".into(),
            caption: format!(
                "‖x − x*‖/‖x‖ at the last iterate, a dot for each of {trials}. Lower is better."
            ),
            drawing: paper_chart("Relative error", no_label, Axis::log("rel-err (%)", 1e-6))
                .boxes(&in_percent("rel_err")?),
        },
        Figure {
            name: "example2_spa_rat".into(),
            caption: format!(
                "The nonzeros that x shares with x*, over the larger of their two counts, a dot for \
                 each of {trials}. 100% is the true support."
            ),
            drawing: paper_chart("Sparsity regression rate", no_label, Axis::linear("spa-rat (%)"))
                .boxes(&in_percent("spa_rat")?),
        },
    ])
}

fn profile(title: &str, case: &CaseResults, lineup: Lineup) -> Result<Drawing> {
    let ratios = iteration_ratios(case, lineup)?;
    let largest =
        ratios.iter().flatten().copied().filter(|ratio| ratio.is_finite()).fold(1.0, f64::max);
    let stairs = lineup
        .into_iter()
        .zip(&ratios)
        .map(|(label, ratios)| (label, staircase(ratios, 1.0, 1.05 * largest)));
    let share = Axis::linear("ρ(t)").between(-0.02, 1.03);
    let step = if largest < 3.0 { 0.25 } else { (largest / 12.0).ceil() };
    let factor = Axis::linear("t, iterations over the fewest").ticks_every(step);
    Ok(paper_chart(title, factor, share).lines(&stairs.collect::<Vec<_>>()))
}
