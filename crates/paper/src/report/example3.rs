//! Example 3: sparse logistic regression.

use eht_io::Result;
use eht_report::chart::{Axis, Series};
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
    let after_start = |name| -> Result<Vec<Series<'_>>> {
        Ok(mean_curves(case, name)?
            .into_iter()
            .map(|(label, points)| (label, points[1..].to_vec()))
            .collect())
    };
    let by_iteration = |title, y| paper_chart(title, Axis::log("iteration k", 1.0), y);
    let by_level = |title| {
        paper_chart(title, Axis::linear("sparsity (%)"), Axis::from_zero("error (%)"))
            .with_markers()
    };
    let curve_caption = format!("Mean of {trials}. A run that has stopped keeps its last value.");
    let error_caption = |rows| {
        format!(
            "The {rows} rows that sign(aᵀw₊ + v) gets wrong: mean of {each_level} at each level."
        )
    };
    let box_caption = format!("A dot for each of {trials}.");
    let no_label = Axis::linear("");

    let figures = vec![
        Figure {
            name: "example3_positives".into(),
            caption: curve_caption.clone(),
            drawing: by_iteration("Positive weights", Axis::from_zero("‖w₊ᵏ‖₀"))
                .with_reference("truth", truth)
                .lines(&after_start("positives")?),
        },
        Figure {
            name: "example3_objective".into(),
            caption: curve_caption,
            drawing: by_iteration("Objective", Axis::from_zero("F(xᵏ)"))
                .lines(&after_start("objective")?),
        },
        Figure {
            name: "example3_train_error".into(),
            caption: error_caption("training"),
            drawing: by_level("Training error").lines(&errors(case, levels, "train_error")?),
        },
        Figure {
            name: "example3_test_error".into(),
            caption: error_caption("test"),
            drawing: by_level("Test error").lines(&errors(case, levels, "test_error")?),
        },
        Figure {
            name: "example3_iterations_box".into(),
            caption: box_caption.clone(),
            drawing: paper_chart(
                "Iterations to the stopping test",
                no_label,
                Axis::log("iterations", 1.0),
            )
            .boxes(&by_solver(case, |solver| solver.column("iterations"))?),
        },
        Figure {
            name: "example3_positives_box".into(),
            caption: box_caption,
            drawing: paper_chart("Positive weights at the end", no_label, Axis::linear("‖w₊‖₀"))
                .with_reference("truth", truth)
                .boxes(&by_solver(case, |solver| solver.column("positives"))?),
        },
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
    let labels = || lineup.solvers.iter().map(|solver| solver.id.label.clone());
    let row = |level: &CaseResults| {
        let mut row = vec![percent(level.parameter("sparsity")?)];
        for label in labels() {
            let mean_of = |measure| level.solver(&label)?.column(measure).map(mean);
            row.push(format!(
                "{:.2} / {:.1}%",
                mean_of("objective")?,
                100.0 * mean_of("test_error")?
            ));
        }
        Ok(row)
    };
    Ok(TextTable {
        caption:
            "Mean F / test error. A lower F need not classify better: x = 0 has F = ln 2 ≈ 0.69."
                .into(),
        header: ["sparsity".to_owned()].into_iter().chain(labels()).collect(),
        rows: levels.iter().map(row).collect::<Result<_>>()?,
    })
}
