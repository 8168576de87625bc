//! Example 3: sparse logistic regression.

use eht_io::Result;
use eht_report::chart::{Axis, Chart};
use eht_report::number::{percent, short};
use eht_report::section::{Figure, Section, TextTable};
use eht_results::statistics::mean;
use eht_results::{CaseResults, Results};

use super::ensemble::{
    GRADIENTS, ITERATIONS, OBJECTIVE, REL_ERR, by_solver, describe, mean_curves, table_of_means,
    trials,
};
use super::look::Look;
use crate::studies::name;

pub(super) fn section(results: &Results, look: &Look) -> Result<Section> {
    let case = results.first_case("example3_curves")?;
    let levels = &results.study("example3_errors")?.cases;
    let (trials, truth) = (describe(case)?, mean(case.true_nonzeros()?));

    // A log axis has no place for the start, k = 0.
    let curves = |number: &str, chart: Chart<'_>, name| -> Result<_> {
        let mut series = mean_curves(case, look.lineup, name)?;
        series.iter_mut().for_each(|(_, points)| _ = points.remove(0));
        let caption =
            format!("{number} Mean of {trials}. A run that has stopped keeps its last value.");
        Ok(Figure::new(format!("example3_{name}"), caption, chart.lines(&series)))
    };
    let by_iteration = |title, y| look.chart(title, Axis::log("iteration k", 1.0), y);
    let positives =
        by_iteration("Positive weights", Axis::from_zero("‖w₊ᵏ‖₀")).with_reference("truth", truth);
    let final_positives =
        look.chart("Positive weights at the end", Axis::linear(""), Axis::linear("‖w₊‖₀"));
    let counts = by_solver(case, look.lineup, |solver| solver.column("positives"))?;
    let figures = vec![
        curves("Figure 6(a).", positives, "positives")?,
        curves("Figure 6(b).", by_iteration("Objective", Axis::from_zero("F(xᵏ)")), "objective")?,
        errors("example3_train_error", "Figure 7(a).", levels, look, false)?,
        errors("example3_test_error", "Figure 7(b).", levels, look, true)?,
        iterations("example3_iterations_box", "Figure 8(a).", case, look)?,
        Figure::new(
            "example3_positives_box",
            format!("Figure 8(b). A dot for each of {trials}."),
            final_positives.with_reference("truth", truth).boxes(&counts),
        ),
    ];
    Ok(Section {
        id: "example3".into(),
        title: "Example 3: logistic regression".into(),
        intro: vec![
            "Minimise the mean logistic loss + 0.05‖w₊‖₀ over [−1, 1]ⁿ⁺¹, from x = 0.5. Negative weights \
             and the intercept v are free. L_f is the paper's ‖A‖²/m, about four times the true \
             constant, and AHT and IHT run at its L = 9L_f."
                .into(),
        ],
        figures,
        tables: vec![table(case, look)?, objective_beside_error(levels, look)?],
    })
}

pub(super) fn table(case: &CaseResults, look: &Look) -> Result<TextTable> {
    let columns = [
        ITERATIONS,
        GRADIENTS,
        OBJECTIVE,
        ("‖w₊‖₀", "positives", short),
        REL_ERR,
        ("test error, w₊", "test_error", percent),
        ("test error, w", "test_error_signed", percent),
    ];
    table_of_means(case, look.lineup, &columns)
}

/// `number` starts the caption.
pub(super) fn iterations(
    file: &str,
    number: &str,
    case: &CaseResults,
    look: &Look,
) -> Result<Figure> {
    let chart = look.chart(
        "Iterations to the stopping test",
        Axis::linear(""),
        Axis::log("iterations", 1.0),
    );
    let drawing = chart.boxes(&by_solver(case, look.lineup, |solver| solver.column("iterations"))?);
    Ok(Figure::new(file, format!("{number} A dot for each of {}.", describe(case)?), drawing))
}

pub(super) fn errors(
    file: &str,
    number: &str,
    levels: &[CaseResults],
    look: &Look,
    is_test: bool,
) -> Result<Figure> {
    let [title, rows, measure] = if is_test {
        ["Test error", "test", "test_error"]
    } else {
        ["Training error", "training", "train_error"]
    };
    let series = by_solver(&levels[0], look.lineup, |solver| {
        let point = |level: &CaseResults| {
            let error = mean(level.solver(&solver.id.label)?.column(measure)?);
            Ok((100.0 * level.parameter("sparsity")?, 100.0 * error))
        };
        levels.iter().map(point).collect()
    })?;
    let caption = format!(
        "{number} The {rows} rows that sign(aᵀw₊ + v) gets wrong: mean of {} at each level.",
        trials(&levels[0])
    );
    let chart = look.chart(title, Axis::linear("sparsity (%)"), Axis::from_zero("error (%)"));
    Ok(Figure::new(file, caption, chart.with_markers().lines(&series)))
}

pub(super) fn objective_beside_error(levels: &[CaseResults], look: &Look) -> Result<TextTable> {
    let row = |level: &CaseResults| {
        let mut row = vec![percent(level.parameter("sparsity")?)];
        for label in look.lineup {
            let mean_of = |measure| level.solver(label)?.column(measure).map(mean);
            let (objective, error) = (mean_of("objective")?, 100.0 * mean_of("test_error")?);
            row.push(format!("{objective:.2} / {error:.1}%"));
        }
        Ok(row)
    };
    let caption =
        "Mean F / test error. A lower F need not classify better: x = 0 has F = ln 2 ≈ 0.69.";
    let header =
        Vec::from_iter(["sparsity"].into_iter().chain(look.lineup.iter().map(|label| name(label))));
    Ok(TextTable::new(caption, &header, levels.iter().map(row).collect::<Result<_>>()?))
}
