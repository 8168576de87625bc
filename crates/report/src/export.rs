//! Every run as one row of a tidy table.

use std::io::Write;

use eht_results::{CaseResults, Comparison, Identity, Results, SolverResults, StudyResults, Table};

use crate::sheet::{Cell, write_csv};

type Row = Vec<(String, Cell)>;

/// Writes [`tidy_table`] as CSV.
pub fn export(results: &Results, out: impl Write) -> std::io::Result<()> {
    let (header, body) = tidy_table(results);
    let headings = header.into_iter().map(Cell::Text).collect();
    write_csv(out, [headings].into_iter().chain(body))
}

/// A header, and a row for each study, case, solver and trial. Vectors and curves are left out.
pub fn tidy_table(results: &Results) -> (Vec<String>, impl Iterator<Item = Vec<Cell>>) {
    let cases = || {
        results.studies.iter().flat_map(|study| study.cases.iter().map(move |case| (study, case)))
    };
    let mut header: Vec<String> = Vec::new();
    for (name, _) in cases().flat_map(|(study, case)| rows(study, case, 1)).flatten() {
        if !header.contains(&name) {
            header.push(name);
        }
    }
    let headings = header.clone();
    let in_order = move |row: Row| {
        let cell = |name| row.iter().find(|(key, _)| key == name).map(|(_, cell)| cell.clone());
        header.iter().map(|name| cell(name).unwrap_or(f64::NAN.into())).collect()
    };
    let body = cases().flat_map(|(study, case)| rows(study, case, case.trials.len())).map(in_order);
    (headings, body)
}

/// The rows of each solver's first `trials` trials.
fn rows<'a>(
    study: &'a StudyResults,
    case: &'a CaseResults,
    trials: usize,
) -> impl Iterator<Item = Row> {
    let comparison = Comparison::new(vec![case], study.criteria);
    case.solvers.iter().enumerate().flat_map(move |(index, solver)| {
        let (solved, gaps) = (comparison.solved(index), comparison.gaps(index));
        let recovered = comparison.has("rel_err_true").then(|| comparison.recovered(index));
        (0..trials).map(move |trial| {
            let mut row = row(study, case, solver, trial, (solved[trial], gaps[trial]));
            row.extend(
                recovered.iter().map(|it| ("recovered".to_owned(), f64::from(it[trial]).into())),
            );
            row
        })
    })
}

fn row(
    study: &StudyResults,
    case: &CaseResults,
    solver: &SolverResults,
    trial: usize,
    (solved, gap): (bool, f64),
) -> Row {
    let fixed: [(&str, Cell); 10] = [
        ("study", study.id.label.as_str().into()),
        ("case", case.id.name.as_str().into()),
        ("solver", solver.id.label.as_str().into()),
        ("trial", f64::from(case.trials[trial]).into()),
        ("status", solver.status[trial].as_str().into()),
        ("solved", f64::from(solved).into()),
        ("objective_gap", gap.into()),
        ("self_timed", f64::from(solver.is_command).into()),
        ("family", case.id.family.as_str().into()),
        ("solver_family", solver.id.family.as_str().into()),
    ];
    let grid = |id: &Identity, prefix: &str| -> Row {
        id.grid.iter().map(|(key, it)| (format!("{prefix}{key}"), Cell::of_grid(it))).collect()
    };
    let numbers = |Table(arrays): &Table| -> Row {
        let columns = arrays.iter().filter(|(_, array)| array.ndim() == 1);
        columns.map(|(name, column)| (name.clone(), column[trial].into())).collect()
    };
    let mut row: Row = fixed.into_iter().map(|(name, cell)| (name.to_owned(), cell)).collect();
    row.extend(numbers(&solver.measures));
    row.extend(grid(&solver.id, "solver_"));
    // A case's `nonzeros` are those of x*, and a run's are those of its answer.
    let is_measure = |name: &str| solver.measures.0.iter().any(|(key, _)| key == name);
    let renamed = |(name, cell): (String, Cell)| {
        (if is_measure(&name) { format!("case_{name}") } else { name }, cell)
    };
    row.extend(grid(&case.id, "").into_iter().map(renamed));
    row.extend(case.parameters.iter().map(|(name, &value)| (name.clone(), value.into())));
    row.extend(numbers(&case.instance));
    row.push(("message".to_owned(), solver.messages[trial].as_str().into()));
    row
}
