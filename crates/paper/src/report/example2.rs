//! Example 2: sparse least squares.

use eht_io::Result;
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
use crate::studies::{AT_PAPER_SETTINGS, Lineup, at_equal_step, iteration_ratios};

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
    let truth = mean(case.true_nonzeros()?);
    let nonzeros = chart("Nonzeros", Axis::from_zero("‖xᵏ‖₀")).with_reference("truth", truth);
    let gap = chart("Distance to the best objective", Axis::log("F(xᵏ) − Fᵋ", GAP_FLOOR));
    let length = chart("Path length", Axis::from_zero("Σ‖xᵏ⁺¹ − xᵏ‖"));
    let caption = &format!("Mean of {trials}.");
    let gap_caption = format!(
        "{caption} Fᵋ is each trial's least F over the paper's four solvers. A curve levels off \
         where a solver ends on a worse support in some trials, or where friction stops alg1. A \
         mean of 10⁻⁸ or less is drawn at 10⁻⁸."
    );
    Ok(vec![
        Figure::new("example2_nonzeros", caption, nonzeros.lines(&mean_curves(case, "nonzeros")?)),
        Figure::new("example2_gap", gap_caption, gap.lines(&gaps(case)?)),
        Figure::new("example2_length", caption, length.lines(&mean_curves(case, "length")?)),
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
    let boxes = |title, y, measure: &str| -> Result<_> {
        let shares =
            by_solver(case, |it| Ok(it.column(measure)?.iter().map(|x| 100.0 * x).collect()));
        Ok(paper_chart(title, Axis::linear(""), y).boxes(&shares?))
    };
    let errors = boxes("Relative error", Axis::log("rel-err (%)", 1e-6), "rel_err")?;
    let supports = boxes("Sparsity regression rate", Axis::linear("spa-rat (%)"), "spa_rat")?;
    let error_caption =
        format!("‖x − x*‖/‖x‖ at the last iterate, a dot for each of {trials}. Lower is better.");
    let support_caption = format!(
        "The nonzeros that x shares with x*, over the larger of their two counts, a dot for each \
         of {trials}. 100% is the true support."
    );
    Ok(vec![
        profile("example2_profile", "at the paper's settings", case, AT_PAPER_SETTINGS)?,
        profile("example2_profile_equal", "at equal step", case, at_equal_step(case))?,
        Figure::new("example2_rel_err", error_caption, errors),
        Figure::new("example2_spa_rat", support_caption, supports),
    ])
}

fn profile(name: &str, setting: &str, case: &CaseResults, lineup: Lineup) -> Result<Figure> {
    let ratios = iteration_ratios(case, lineup)?;
    let largest =
        ratios.iter().flatten().copied().filter(|ratio| ratio.is_finite()).fold(1.0, f64::max);
    let stairs = ratios.iter().map(|ratios| staircase(ratios, 1.0, 1.05 * largest));
    let series: Vec<_> = lineup.iter().copied().zip(stairs).collect();
    let share = Axis::linear("ρ(t)").between(-0.02, 1.03);
    let step = match largest {
        ..1.5 => 0.05,
        ..3.0 => 0.25,
        _ => (largest / 12.0).ceil(),
    };
    let factor = Axis::linear("t, iterations over the fewest").ticks_every(step);
    let (title, trials) = (format!("Performance profile, {setting}"), describe(case)?);
    let caption = format!(
        "The share of {trials} that a solver finishes within t times the fewest iterations among {}.",
        lineup.join(", ")
    );
    Ok(Figure::new(name, caption, paper_chart(&title, factor, share).lines(&series)))
}
