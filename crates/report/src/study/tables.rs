//! Tables of mean (sd), and of the runs that did not end well.

use eht_io::plural;
use eht_results::statistics::{mean, standard_deviation};
use eht_results::{CaseResults, Comparison, StudyResults, labelled};

use crate::machines;
use crate::number::{digits, short};
use crate::section::TextTable;

/// A heading, its stored measure, the factor on it, and the digits of its mean.
const COLUMNS: [(&str, &str, f64, usize); 7] = [
    ("iterations", "iterations", 1.0, 3),
    ("gradients", "gradients", 1.0, 3),
    ("ms", "seconds", 1e3, 3),
    ("F", "objective", 1.0, 5),
    ("nonzeros", "nonzeros", 1.0, 3),
    ("error in x", "rel_err_true", 1.0, 3),
    ("test error", "test_error", 1.0, 3),
];

pub(super) fn means(comparison: &Comparison<'_>, subject: &str) -> TextTable {
    let columns: Vec<_> = COLUMNS.into_iter().filter(|column| comparison.has(column.1)).collect();
    let row = |solver: usize| {
        let mark = if comparison.solvers()[solver].is_command { " †" } else { "" };
        let solved = comparison.solved(solver).iter().filter(|&&solved| solved).count();
        let mut row = vec![format!("{}{mark}", comparison.id(solver).label), solved.to_string()];
        row.extend(columns.iter().map(|&(_, measure, factor, count)| {
            let values = comparison.column(solver, measure);
            let centre = digits(factor * mean(values.iter().copied()), count);
            match factor * standard_deviation(&values) {
                spread if spread.is_nan() => centre,
                spread => format!("{centre} ({})", digits(spread, 2)),
            }
        }));
        row
    };
    let has_command = comparison.solvers().iter().any(|solver| solver.is_command);
    let note = if has_command { " † Counts and time are the command's own." } else { "" };
    let set_up = short(1e3 * mean(comparison.of_instances("setup_seconds")));
    let (problems, mixed) = (plural(comparison.problems(), "problem"), machines::note(comparison));
    let caption = format!(
        "{subject}: mean (sd) of {problems}, after {set_up} ms of shared set-up.{note}{mixed}"
    );
    let header = [vec!["solver", "solved"], columns.iter().map(|it| it.0).collect()].concat();
    TextTable::new(caption, &header, (0..comparison.solvers().len()).map(row).collect())
}

fn of_case(study: &StudyResults, case: &CaseResults) -> TextTable {
    let size =
        case.parameter("rows").and_then(|m| Ok(format!(", {m}×{}", case.parameter("columns")?)));
    let subject = format!("{}{}", case.id.label, size.unwrap_or_default());
    means(&Comparison::new(vec![case], study.criteria), &subject)
}

pub(crate) fn tables_by_case(study: &StudyResults) -> Vec<TextTable> {
    study.cases.iter().map(|case| of_case(study, case)).collect()
}

/// Every case of a family in one table.
pub(super) fn long_table(study: &StudyResults, cases: &[&CaseResults]) -> TextTable {
    let mut header = Vec::new();
    let mut rows = Vec::new();
    for case in cases {
        let table = of_case(study, case);
        let place = labelled("", &case.id.grid);
        for mut row in table.rows {
            row.insert(0, place.trim_start().to_owned());
            rows.push(row);
        }
        header = std::cmp::max_by_key(header, table.header, Vec::len);
    }
    header.insert(0, "case".to_owned());
    let note = machines::note(&Comparison::new(cases.to_vec(), study.criteria));
    TextTable { caption: format!("Mean (sd), case by case.{note}"), header, rows }
}

/// A row for each solver and status other than `stationary`.
pub(super) fn failures(comparison: &Comparison<'_>) -> Option<TextTable> {
    let mut rows = Vec::new();
    for solver in 0..comparison.solvers().len() {
        let messages = comparison.cases.iter().flat_map(|case| &case.solvers[solver].messages);
        let mut runs: Vec<_> = comparison.statuses(solver).zip(messages).collect();
        runs.retain(|(status, _)| *status != eht_results::STATIONARY);
        runs.sort_by_key(|(status, _)| *status);
        for alike in runs.chunk_by(|a, b| a.0 == b.0) {
            let ((status, message), label) = (alike[0], comparison.id(solver).label.clone());
            rows.push(vec![label, status.to_owned(), alike.len().to_string(), message.clone()]);
        }
    }
    let width = if rows.iter().all(|row| row[3].is_empty()) { 3 } else { 4 };
    rows.iter_mut().for_each(|row| row.truncate(width));
    let header = &["solver", "status", "runs", "first message"][..width];
    (!rows.is_empty()).then(|| TextTable::new("Runs that did not end stationary.", header, rows))
}
