//! Tables of averages, and of the runs that did not end well.

use eht_io::plural;
use eht_results::statistics::mean;
use eht_results::{
    Average, CaseResults, Comparison, OPTIMAL, ReportChoices, SAT_OUT, SETUP_SECONDS, STATIONARY,
};

use super::chosen::ChosenStudy;
use super::measures::{Kind, Measure};
use super::rules::charges_lipschitz;
use crate::machines;
use crate::names::{self, Names};
use crate::number::short;
use crate::section::TextTable;
use crate::terminal;

/// The status of a point at which a solver ended of its own accord, and which is not stationary.
const STOPPED: &str = "stopped";

/// What follows an average that leaves out the runs which gave no point.
const PARTIAL: &str = "*";

/// A solver's cell, and its rank. An average over only some of the runs cannot be the best.
pub(super) fn cell(
    problems: &Comparison<'_>,
    solver: usize,
    measure: Measure<'_>,
    with_spread: bool,
) -> (String, f64) {
    let values = measure.values(problems, solver);
    let (text, missing) =
        (measure.cell(&values, with_spread), values.iter().filter(|it| it.is_nan()).count());
    match missing {
        0 => (text, measure.rank(problems, solver)),
        _ if missing == values.len() => (text, f64::NAN),
        _ => (text + PARTIAL, f64::NAN),
    }
}

/// A row for each solver that took these problems, with the best of each column marked.
fn by_solver(
    problems: &Comparison<'_>,
    measures: &[Measure<'_>],
    names: &Names,
    with_spread: bool,
) -> TextTable {
    let solvers = (0..problems.solvers().len()).filter(|&solver| problems.takes_all(solver));
    let rows = solvers.clone().map(|solver| vec![names.of(&problems.id(solver).label).to_owned()]);
    let mut table = TextTable::new("", &["solver"], rows.collect());
    for (index, &measure) in measures.iter().enumerate() {
        table.header.push(measure.heading.to_owned());
        let mut ranks = Vec::new();
        for (row, solver) in solvers.clone().enumerate() {
            let (text, rank) = cell(problems, solver, measure, with_spread);
            table.rows[row].push(text);
            ranks.push(((row, index + 1), rank));
        }
        table.mark_least(&ranks);
    }
    table
}

fn has_spread(choices: &ReportChoices) -> bool {
    choices.spread.unwrap_or(true)
}

/// What the cells are, such as "mean (sd), or median (IQR) for ms".
pub(super) fn averages(measures: &[Measure<'_>], with_spread: bool) -> String {
    let [means, medians] = [Average::Mean, Average::Median].map(|average| {
        let averaged =
            measures.iter().filter(|it| it.kind != Kind::Count && it.averages[0] == average);
        Vec::from_iter(averaged.map(|it| it.heading))
    });
    let [mean, median] =
        if with_spread { ["mean (sd)", "median (IQR)"] } else { ["mean", "median"] };
    match (means.is_empty(), medians.is_empty()) {
        (true, true) => "counts".to_owned(),
        (_, true) => mean.to_owned(),
        (true, _) => median.to_owned(),
        _ => format!("{mean}, or {median} for {}", medians.join(" and ")),
    }
}

/// What a reader of a table on these problems must know.
pub(super) fn notes(
    problems: &Comparison<'_>,
    measures: &[Measure<'_>],
    table: &TextTable,
) -> String {
    let mut notes = String::new();
    if measures.iter().any(|it| it.name == "seconds") {
        notes += &match problems.has(SETUP_SECONDS) {
            true if charges_lipschitz(problems) => {
                " Times include L_f and a Gram matrix where they are used.".to_owned()
            }
            true => " Times include any Gram matrix.".to_owned(),
            false => format!(
                " Times leave out {} ms of shared set-up.",
                short(1e3 * mean(problems.of_instances(SETUP_SECONDS)))
            ),
        };
        notes += machines::note(problems);
    }
    if problems.solvers().iter().any(|solver| solver.is_command) {
        notes += " † It has its own products, and its counts are self-reported.";
    }
    if table.rows.iter().any(|row| row[1..].iter().any(|cell| cell.ends_with(PARTIAL))) {
        notes += " * Of only the runs that have it, and so never bold.";
    }
    if (0..problems.solvers().len()).any(|solver| !problems.takes_all(solver)) {
        notes += " A solver is left out where it sat out.";
    }
    notes
}

/// The summary of a family, by label.
pub(super) fn means(
    problems: &Comparison<'_>,
    choices: &ReportChoices,
    subject: &str,
) -> TextTable {
    let labels = Names::labels(problems.solvers(), choices).marked(problems.solvers());
    let (measures, with_spread) = (Measure::columns(problems, choices), has_spread(choices));
    let table = by_solver(problems, &measures, &labels, with_spread);
    let (count, notes) =
        (plural(problems.problems(), "problem"), notes(problems, &measures, &table));
    TextTable {
        caption: format!("{subject}, {count}: {}.{notes}", averages(&measures, with_spread)),
        ..table
    }
}

/// The same for a terminal, without the spreads if they would break its lines.
pub(super) fn means_in_a_line(
    problems: &Comparison<'_>,
    choices: &ReportChoices,
    subject: &str,
) -> TextTable {
    let table = means(problems, choices, subject);
    match terminal::fits(&table) || choices.spread.is_some() {
        true => table,
        false => {
            means(problems, &ReportChoices { spread: Some(false), ..choices.clone() }, subject)
        }
    }
}

/// A case's family, its place in the grid and its size.
pub(super) fn case_heading(case: &CaseResults) -> String {
    let size =
        case.parameter("rows").and_then(|m| Ok(format!(", {m}×{}", case.parameter("columns")?)));
    let place = names::place(&case.id.grid);
    // These two say only where the data came from.
    let is_unnamed = ["file", "instances"].contains(&case.id.family.as_str()) && !place.is_empty();
    (if is_unnamed { place } else { names::at_place(&case.id.family, &place) })
        + &size.unwrap_or_default()
}

/// One table, with a block for each set of cases under its heading.
pub(super) fn in_blocks(
    chosen: &ChosenStudy<'_>,
    blocks: &[(String, &[CaseResults])],
) -> TextTable {
    let each: Vec<_> = blocks.iter().map(|(_, cases)| chosen.problems(cases)).collect();
    let mut measures: Vec<Measure> = Vec::new();
    for measure in each.iter().flat_map(|it| Measure::columns(it, &chosen.choices)) {
        if !measures.contains(&measure) {
            measures.push(measure);
        }
    }
    let (names, with_spread) = (chosen.marked_names(), has_spread(&chosen.choices));
    let mut table = TextTable::new("", &[], Vec::new());
    for ((heading, _), problems) in blocks.iter().zip(&each) {
        let block = by_solver(problems, &measures, &names, with_spread);
        table.header.clone_from(&block.header);
        table.add_block(format!("{heading}: {}", plural(problems.problems(), "problem")), block);
    }
    let all = Comparison::new(
        each.iter().flat_map(|it| it.cases.clone()).collect(),
        chosen.study.criteria,
    );
    let (averages, notes) = (averages(&measures, with_spread), notes(&all, &measures, &table));
    TextTable {
        caption: format!("Cells are the {averages}. The best of each column is bold.{notes}"),
        ..table
    }
}

/// A block for each case.
pub(super) fn by_case(chosen: &ChosenStudy<'_>, cases: &[CaseResults]) -> TextTable {
    in_blocks(chosen, &Vec::from_iter(cases.chunks(1).map(|case| (case_heading(&case[0]), case))))
}

/// A row for each solver and status, of the runs that met a limit, failed or left a message.
pub(super) fn failures(comparison: &Comparison<'_>) -> Option<TextTable> {
    // Many methods do not aim at our test of stationarity, so it matters only where it judges them.
    let is_judged_by_status = comparison.criteria.objective_tolerance.is_infinite();
    let is_usual = |status| {
        status == STATIONARY || status == OPTIMAL || (status == STOPPED && !is_judged_by_status)
    };
    let mut rows = Vec::new();
    for solver in 0..comparison.solvers().len() {
        let messages = comparison.cases.iter().flat_map(|case| &case.solvers[solver].messages);
        let mut runs: Vec<_> = comparison.statuses(solver).zip(messages).collect();
        runs.retain(|(status, message)| {
            *status != SAT_OUT && (!is_usual(*status) || !message.is_empty())
        });
        runs.sort_by_key(|(status, _)| *status);
        for alike in runs.chunk_by(|a, b| a.0 == b.0) {
            let ((status, message), label) = (alike[0], comparison.id(solver).label.clone());
            rows.push(vec![label, status.to_owned(), alike.len().to_string(), message.clone()]);
        }
    }
    let width = if rows.iter().all(|row| row[3].is_empty()) { 3 } else { 4 };
    rows.iter_mut().for_each(|row| row.truncate(width));
    let header = &["solver", "status", "runs", "first message"][..width];
    (!rows.is_empty())
        .then(|| TextTable::new("Runs that met a limit, failed or left a message.", header, rows))
}
