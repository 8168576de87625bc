//! Tables of mean (sd), and of the runs that did not end well.

use eht_io::plural;
use eht_results::statistics::mean;
use eht_results::{CaseResults, Comparison, Criteria, OPTIMAL, SETUP_SECONDS, STATIONARY};

use super::measures::Measure;
use crate::machines;
use crate::names::{self, Names};
use crate::number::short;
use crate::section::TextTable;

/// The status of a point at which a solver ended of its own accord, and which is not stationary.
const STOPPED: &str = "stopped";

/// A row for each solver, with the best of each column marked.
pub(super) fn by_solver(
    problems: &Comparison<'_>,
    measures: &[Measure],
    names: &Names,
) -> TextTable {
    let row = |solver: usize| {
        let cells = measures.iter().map(|it| it.with_spread(&it.values(problems, solver)));
        [names.of(&problems.id(solver).label).to_owned()].into_iter().chain(cells).collect()
    };
    let header: Vec<&str> =
        ["solver"].into_iter().chain(measures.iter().map(|it| it.heading)).collect();
    let mut table = TextTable::new("", &header, (0..problems.solvers().len()).map(row).collect());
    for (index, measure) in measures.iter().enumerate() {
        let ranks = measure.ranks(problems).into_iter().enumerate();
        table.mark_least(
            &ranks.map(|(solver, rank)| ((solver, index + 1), rank)).collect::<Vec<_>>(),
        );
    }
    table
}

/// What a reader of any table of costs must know.
pub(super) fn notes(problems: &Comparison<'_>) -> String {
    let has_command = problems.solvers().iter().any(|solver| solver.is_command);
    let own = if has_command { " † Counts and time are self-reported." } else { "" };
    let set_up = match problems.has(SETUP_SECONDS) {
        true => " Times include any Gram matrix.".to_owned(),
        false => format!(
            " Times leave out {} ms of shared set-up.",
            short(1e3 * mean(problems.of_instances(SETUP_SECONDS)))
        ),
    };
    format!("{set_up}{own}{}", machines::note(problems))
}

/// The summary of a family, by label.
pub(super) fn means(problems: &Comparison<'_>, subject: &str) -> TextTable {
    let labels = Names::labels(problems.solvers()).marked(problems.solvers());
    let caption = format!(
        "{subject}: mean (sd) of {}.{}",
        plural(problems.problems(), "problem"),
        notes(problems)
    );
    TextTable { caption, ..by_solver(problems, &Measure::all_for(problems), &labels) }
}

/// A case's family, its place in the grid and its size.
pub(super) fn case_heading(case: &CaseResults) -> String {
    let size =
        case.parameter("rows").and_then(|m| Ok(format!(", {m}×{}", case.parameter("columns")?)));
    names::at_place(&case.id.family, &names::place(&case.id.grid)) + &size.unwrap_or_default()
}

/// One table, with a block for each set of cases under its heading.
pub(super) fn in_blocks(
    blocks: &[(String, &[CaseResults])],
    criteria: Criteria,
    names: &Names,
) -> TextTable {
    let each: Vec<_> =
        blocks.iter().map(|(_, cases)| Comparison::new(cases.iter().collect(), criteria)).collect();
    let mut measures: Vec<Measure> = Vec::new();
    for measure in each.iter().flat_map(Measure::all_for) {
        measures.extend(Some(measure).filter(|it| !measures.contains(it)));
    }
    let all = Comparison::new(each.iter().flat_map(|it| it.cases.clone()).collect(), criteria);
    let caption = format!(
        "Mean (sd), with the best in bold. The least cost is among those that solve most.{}",
        notes(&all)
    );
    let mut table = TextTable::new(caption, &[], Vec::new());
    for ((heading, _), problems) in blocks.iter().zip(&each) {
        let block = by_solver(problems, &measures, names);
        table.header.clone_from(&block.header);
        table.add_block(format!("{heading}: {}", plural(problems.problems(), "problem")), block);
    }
    table
}

/// A block for each case.
pub(super) fn by_case(cases: &[CaseResults], criteria: Criteria, names: &Names) -> TextTable {
    let blocks: Vec<_> = cases.chunks(1).map(|case| (case_heading(&case[0]), case)).collect();
    in_blocks(&blocks, criteria, names)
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
        runs.retain(|(status, message)| !is_usual(*status) || !message.is_empty());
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
