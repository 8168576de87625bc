//! A study's tables for a paper.

use eht_results::{CaseResults, Comparison, StudyResults};

use super::measures::{Kind, MILLISECONDS, Measure};
use super::{phase, tables};
use crate::names::{self, Names};
use crate::section::TextTable;

/// What fits on a page: rows, and solvers side by side.
const MOST_ROWS: usize = 32;
const MOST_ACROSS: usize = 8;
/// With this few, their times fit beside their results.
const MOST_WITH_TIMES: usize = 4;

fn names_of(study: &StudyResults) -> Names {
    let solvers = &study.cases[0].solvers;
    Names::new(solvers).marked(solvers)
}

/// Every measure of every solver on every case.
pub(crate) fn table_of_cases(study: &StudyResults) -> TextTable {
    tables::by_case(&study.cases, study.criteria, &names_of(study))
}

/// The study in one table: its phase transitions, or else as much of its cases as a page holds.
pub(crate) fn table_for_print(study: &StudyResults) -> TextTable {
    let (cases, solvers) = (study.cases.len(), study.cases[0].solvers.len());
    let families: Vec<_> = study.cases.chunk_by(|a, b| a.id.family == b.id.family).collect();
    let planes: Vec<_> =
        families.iter().map(|cases| phase::planes(cases, study.criteria)).collect();
    let leading = |cases: &[CaseResults]| {
        Measure::leading(&Comparison::new(cases.iter().collect(), study.criteria))
    };
    let share_a_measure = families.iter().all(|cases| leading(cases) == leading(families[0]));
    if planes.iter().all(|it| !it.is_empty()) {
        let planes: Vec<_> = planes.into_iter().flatten().collect();
        phase::table_for_print(&planes, &Names::new(&study.cases[0].solvers))
    } else if cases == 1 || cases * (solvers + 1) <= MOST_ROWS {
        table_of_cases(study)
    } else if cases <= MOST_ROWS && solvers <= MOST_ACROSS && share_a_measure {
        solvers_across(study, &families, leading(families[0]))
    } else {
        let blocks: Vec<_> =
            families.iter().map(|cases| (cases[0].id.family.clone(), *cases)).collect();
        tables::in_blocks(&blocks, study.criteria, &names_of(study))
    }
}

/// A row for each case, and a column for each solver.
fn solvers_across(
    study: &StudyResults,
    families: &[&[CaseResults]],
    leading: Measure,
) -> TextTable {
    let (all, names) =
        (Comparison::new(study.cases.iter().collect(), study.criteria), names_of(study));
    let solvers: Vec<&str> = all.solvers().iter().map(|it| names.of(&it.id.label)).collect();
    let measures = &[leading, MILLISECONDS][..if solvers.len() <= MOST_WITH_TIMES { 2 } else { 1 }];
    let header = [vec!["case"], solvers.repeat(measures.len())].concat();
    let what = if leading.kind == Kind::Count { "Counts and means" } else { "Means" };
    let trials = study.cases.iter().map(|case| case.trials.len()).max().unwrap_or(0);
    let caption = format!(
        "{what} over up to {trials} trials a case, with the best in bold.{}",
        tables::notes(&all)
    );
    let mut table = TextTable::new(caption, &header, Vec::new());
    table.groups = measures.iter().map(|it| (it.heading.to_owned(), solvers.len())).collect();
    for cases in families {
        let mut block = TextTable::new("", &header, Vec::new());
        for (row, case) in cases.iter().enumerate() {
            let problems = Comparison::new(vec![case], study.criteria);
            block.rows.push(vec![names::place(&case.id.grid)]);
            for measure in measures {
                let first = block.rows[row].len();
                block.rows[row].extend(
                    (0..solvers.len()).map(|it| measure.centre(&measure.values(&problems, it))),
                );
                let ranks = measure.ranks(&problems).into_iter().enumerate();
                block.mark_least(
                    &ranks.map(|(solver, rank)| ((row, first + solver), rank)).collect::<Vec<_>>(),
                );
            }
        }
        table.add_block(cases[0].id.family.clone(), block);
    }
    table
}
