//! Example 3: sparse logistic regression.

use eht_io::Result;
use eht_report::chart::{Axis, Chart, Series};
use eht_report::number::{percent, short};
use eht_report::section::{Figure, Section, TextTable};
use eht_results::statistics::mean;
use eht_results::{CaseResults, Results};

use super::ensemble::{
    GRADIENTS, ITERATIONS, OBJECTIVE, REL_ERR, by_solver, describe, mean_curves, table_of_means,
    trials,
};
use super::palette::paper_chart;

pub(super) fn section(results: &Results) -> Result<Section> {
    let case = results.first_case("example3_curves")?;
    let levels = &results.study("example3_errors")?.cases;
    let each_level = trials(results.first_case("example3_errors")?);
    let trials = describe(case)?;
    let truth = mean(case.true_nonzeros()?);

    // A log axis has no place for the start, k = 0.
    let curves = |chart: Chart<'_>, name| -> Result<_> {
        let mut series = mean_curves(case, name)?;
        series.iter_mut().for_each(|(_, points)| _ = points.remove(0));
        Ok(chart.lines(&series))
    };
    let by_iteration = |title, y| paper_chart(title, Axis::log("iteration k", 1.0), y);
    let positives = by_iteration("Positive weights", Axis::from_zero("‖w₊ᵏ‖₀"));
    let positives = curves(positives.with_reference("truth", truth), "positives")?;
    let objective = curves(by_iteration("Objective", Axis::from_zero("F(xᵏ)")), "objective")?;
    let curve_caption = &format!("Mean of {trials}. A run that has stopped keeps its last value.");

    let by_level = |title, rows, measure| -> Result<_> {
        let caption = format!(
            "The {rows} rows that sign(aᵀw₊ + v) gets wrong: mean of {each_level} at each level."
        );
        let chart = paper_chart(title, Axis::linear("sparsity (%)"), Axis::from_zero("error (%)"));
        let drawing = chart.with_markers().lines(&errors(case, levels, measure)?);
        Ok(Figure::new(format!("example3_{measure}"), caption, drawing))
    };

    let boxes = |chart: Chart<'_>, measure: &str| -> Result<_> {
        let drawing = chart.boxes(&by_solver(case, |solver| solver.column(measure))?);
        let caption = format!("A dot for each of {trials}.");
        Ok(Figure::new(format!("example3_{measure}_box"), caption, drawing))
    };
    let box_chart = |title, y| paper_chart(title, Axis::linear(""), y);
    let iterations = box_chart("Iterations to the stopping test", Axis::log("iterations", 1.0));
    let final_positives = box_chart("Positive weights at the end", Axis::linear("‖w₊‖₀"));

    let figures = vec![
        Figure::new("example3_positives", curve_caption, positives),
        Figure::new("example3_objective", curve_caption, objective),
        by_level("Training error", "training", "train_error")?,
        by_level("Test error", "test", "test_error")?,
        boxes(iterations, "iterations")?,
        boxes(final_positives.with_reference("truth", truth), "positives")?,
    ];
    let columns = [
        ITERATIONS,
        GRADIENTS,
        OBJECTIVE,
        ("‖w₊‖₀", "positives", short),
        REL_ERR,
        ("test error, w₊", "test_error", percent),
        ("test error, w", "test_error_signed", percent),
    ];
    Ok(Section {
        id: "example3".into(),
        title: "Example 3: logistic regression".into(),
        intro: vec![
            "Minimise the mean logistic loss + 0.05‖w₊‖₀ over [−1, 1]ⁿ⁺¹, from x = 0.5. Negative weights \
             and the intercept v are free. L_f is the paper's ‖A‖²/m, about four times the true \
             constant, and aht and iht run at its L = 9L_f."
                .into(),
        ],
        figures,
        tables: vec![table_of_means(case, &columns)?, objective_beside_error(case, levels)?],
    })
}

fn errors<'a>(
    lineup: &'a CaseResults,
    levels: &[CaseResults],
    measure: &str,
) -> Result<Vec<Series<'a>>> {
    by_solver(lineup, |solver| {
        let point = |level: &CaseResults| {
            let error = mean(level.solver(&solver.id.label)?.column(measure)?);
            Ok((100.0 * level.parameter("sparsity")?, 100.0 * error))
        };
        levels.iter().map(point).collect()
    })
}

fn objective_beside_error(lineup: &CaseResults, levels: &[CaseResults]) -> Result<TextTable> {
    let labels: Vec<&str> = lineup.solvers.iter().map(|solver| &solver.id.label[..]).collect();
    let row = |level: &CaseResults| {
        let mut row = vec![percent(level.parameter("sparsity")?)];
        for label in &labels {
            let mean_of = |measure| level.solver(label)?.column(measure).map(mean);
            let (objective, error) = (mean_of("objective")?, 100.0 * mean_of("test_error")?);
            row.push(format!("{objective:.2} / {error:.1}%"));
        }
        Ok(row)
    };
    let caption =
        "Mean F / test error. A lower F need not classify better: x = 0 has F = ln 2 ≈ 0.69.";
    let header = [&["sparsity"], &labels[..]].concat();
    Ok(TextTable::new(caption, &header, levels.iter().map(row).collect::<Result<_>>()?))
}
