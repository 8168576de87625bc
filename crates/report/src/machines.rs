//! Which computers did the work, and the warning when their timings are mixed.

use eht_results::{Comparison, MACHINE, Machine, Results, SolverResults};

use crate::section::TextTable;

/// What every reader must see, if there was more than one kind of machine.
pub(crate) fn warning(results: &Results) -> Option<String> {
    let name = |it: &Machine| format!("{} with {} and {} kernels", it.cpu, it.simd, it.blas_kernel);
    let names: Vec<String> = results.provenance.machines.iter().map(name).collect();
    (names.len() > 1).then(|| {
        format!(
            "Warning: these timings come from {} different CPUs or BLAS builds, and cannot be \
             compared across them: {}. For timings, run again with --fresh on one kind of machine.",
            names.len(),
            names.join("; ")
        )
    })
}

/// Whether the runs behind a figure or a table were timed on more than one.
pub(crate) fn are_mixed(comparison: &Comparison<'_>) -> bool {
    let mut numbers = (0..comparison.solvers().len()).flat_map(|it| comparison.column(it, MACHINE));
    comparison.has(MACHINE) && numbers.next().is_some_and(|first| numbers.any(|it| it != first))
}

/// For a caption about time.
pub(crate) fn note(comparison: &Comparison<'_>) -> &'static str {
    if are_mixed(comparison) { " Timed on mixed CPUs." } else { "" }
}

pub(crate) fn table(results: &Results) -> TextTable {
    let machines = &results.provenance.machines;
    let cases = results.studies.iter().flat_map(|study| &study.cases);
    let numbers: Vec<f64> = cases.flat_map(|case| &case.solvers).flat_map(numbers_of).collect();
    let rows = machines.iter().enumerate().map(|(number, machine)| {
        let runs = numbers.iter().filter(|&&it| it == number as f64).count();
        let Machine { cpu, simd, blas_build, blas_kernel, .. } = machine.clone();
        vec![number.to_string(), runs.to_string(), cpu, simd, blas_build, blas_kernel]
    });
    let header = ["machine", "runs", "processor", "vectors", "BLAS", "kernel"];
    TextTable::new("The machines, by the number that each run stores.", &header, rows.collect())
}

fn numbers_of(solver: &SolverResults) -> Vec<f64> {
    solver.measures.column_or_nan(MACHINE, solver.status.len())
}
