//! A case's trials, reduced to what a chart or a table takes.

use eht_io::{Result, plural};
use eht_report::chart::Series;
use eht_report::number::{percent, short};
use eht_report::section::TextTable;
use eht_results::statistics::mean;
use eht_results::{CaseResults, SolverResults, Trace};

use crate::studies::{Lineup, name};

/// Such as "100 trials at (m, n, sparsity) = (2000, 400, 20%)".
pub(super) fn describe(case: &CaseResults) -> Result<String> {
    let (rows, columns) = (case.parameter("rows")?, case.parameter("columns")?);
    let sparsity = percent(case.parameter("sparsity")?);
    Ok(format!("{} at (m, n, sparsity) = ({rows}, {columns}, {sparsity})", trials(case)))
}

pub(super) fn trials(case: &CaseResults) -> String {
    plural(case.trials.len(), "trial")
}

pub(super) fn by_solver<T>(
    case: &CaseResults,
    lineup: Lineup,
    value: impl Fn(&SolverResults) -> Result<T>,
) -> Result<Vec<(&'static str, T)>> {
    lineup.iter().map(|&label| Ok((label, value(case.solver(label)?)?))).collect()
}

pub(super) fn mean_curves(
    case: &CaseResults,
    lineup: Lineup,
    name: &str,
) -> Result<Vec<Series<'static>>> {
    mean_curves_above(case, lineup, name, &vec![0.0; case.trials.len()])
}

/// Each solver's mean height above each trial's level, for as long as their longest run.
pub(super) fn mean_curves_above(
    case: &CaseResults,
    lineup: Lineup,
    name: &str,
    levels: &[f64],
) -> Result<Vec<Series<'static>>> {
    let lengths = by_solver(case, lineup, |solver| Ok(solver.trace(name)?.iterates))?;
    let longest = lengths.into_iter().map(|(_, length)| length).max().unwrap_or(0);
    by_solver(case, lineup, |solver| {
        let trace = solver.trace(name)?;
        let height = |k| mean(trace.held_at(k).zip(levels).map(|(value, level)| value - level));
        Ok((0..longest).map(|k| (k as f64, height(k))).collect())
    })
}

/// The mean over the trials, against the iteration.
pub(super) fn mean_curve(trace: &Trace) -> Vec<(f64, f64)> {
    (0..trace.iterates).map(|k| (k as f64, mean(trace.held_at(k)))).collect()
}

/// A table column's heading, its stored measure, and how to print its mean.
pub(super) type Column = (&'static str, &'static str, fn(f64) -> String);

pub(super) const ITERATIONS: Column = ("iterations", "iterations", short);
pub(super) const GRADIENTS: Column = ("gradients", "gradients", short);
pub(super) const OBJECTIVE: Column = ("F", "objective", |objective| format!("{objective:.4}"));
pub(super) const REL_ERR: Column = ("rel-err", "rel_err", percent);

/// A row for each solver: its means, and how many trials passed the stopping test.
pub(super) fn table_of_means(
    case: &CaseResults,
    lineup: Lineup,
    columns: &[Column],
) -> Result<TextTable> {
    let row = |solver: &SolverResults| {
        let mut row = vec![name(&solver.id.label).to_owned()];
        for (_, measure, format) in columns {
            row.push(format(mean(solver.column(measure)?)));
        }
        let stationary = solver.stationary().filter(|&is| is).count();
        row.push(format!("{stationary} of {}", case.trials.len()));
        Ok(row)
    };
    let header =
        [vec!["solver"], columns.iter().map(|it| it.0).collect(), vec!["stationary"]].concat();
    let rows = lineup.iter().map(|label| row(case.solver(label)?)).collect::<Result<_>>()?;
    Ok(TextTable::new(format!("Means of {}", describe(case)?), &header, rows))
}
