//! The memory that a run needs, in bytes, worked out before it starts.

use eht_io::memory::Memory;
use eht_io::{Error, Result, bail};
use eht_linalg::has_coarse_copy;
use eht_problems::Products;

use crate::problem_file::MatrixForm;
use crate::study::{Case, Curve, Definition, Runner};

/// Vectors of each side's length: the instance's, the driver's, screening's and a method's.
const VECTORS: f64 = 64.0;
/// The measures of a run that are one number, with what it takes to hold each.
const SCALARS: f64 = 48.0;
/// The results, and the copies of some that merging and drawing make.
const COPIES: f64 = 2.0;
/// What a report takes, as measured: its fonts and code, the figures of each family of problems,
/// and the names and tables of each solver on each case.
const REPORT: f64 = 4e7;
const FAMILY: f64 = 1.6e7;
const SOLVER_ON_CASE: f64 = 1.5e4;
/// The allocator may keep this much of what a thread's trials have freed.
const KEPT_BY_THREAD: f64 = 6.4e7;
/// A Gram matrix, its tiles, and the factor that proves L_f, each in n² numbers.
const GRAM_SQUARES: f64 = 2.5;
/// With its Gram matrix and its factors, a solver's copy of the matrix may grow by this factor. Of one that is not
/// dense, it writes out at most this many numbers.
const OWN_COPIES: f64 = 3.0;
const MOST_WRITTEN: f64 = 6e7;
/// Generators refuse a matrix with this many entries.
const MAX_ENTRIES: f64 = (1_u64 << 31) as f64;

/// How many of `wanted` trials fit side by side, or an error if one does not fit alone.
/// Unless this is a shard, it `holds_results` after them, and they must fit too.
pub(super) fn most_workers(
    studies: &[Definition],
    memory: Memory,
    wanted: usize,
    holds_results: bool,
) -> Result<usize> {
    let mut largest = 0.0_f64;
    for (study, case) in cases(studies) {
        let check = |work: &str, bytes| {
            memory
                .beside_threads(1)
                .check(work, bytes)
                .map_err(|cause| Error::input(cause).within(&case.id.label))
        };
        let (rows, columns) = case.source.shape;
        let (own, copies) = (trial(study, case), command_copies(study, case));
        check(&format!("a trial of {rows}×{columns}"), own)?;
        check(&format!("handing {rows}×{columns} to a command as a dense matrix"), own + copies)?;
        let is_generated = case.source.compact_size.is_none() && case.source.table_digest.is_none();
        let entries = rows.max(case.source.test_rows).max(case.source.validation_rows) as f64
            * columns as f64;
        if is_generated && entries >= MAX_ENTRIES {
            bail!("{}: a generated matrix must have under 2³¹ entries", case.id.label);
        }
        largest = largest.max(own + copies);
    }
    let results = if holds_results { results(studies) } else { 0.0 };
    let afterwards = |workers: usize| results + workers as f64 * largest.min(KEPT_BY_THREAD);
    if holds_results {
        memory
            .beside_threads(1)
            .check("holding the results and their report", afterwards(1))
            .map_err(|cause| {
                Error::Input(format!(
                    "{cause}; lower trials or trace_iterations, or set trace = []"
                ))
            })?;
    }
    let fit = |&workers: &usize| {
        (workers as f64 * largest).max(afterwards(workers))
            <= memory.beside_threads(workers).available
    };
    Ok((1..=wanted).rfind(fit).unwrap_or(1))
}

/// They are gathered from disk once the trials have ended. A curve counts only as far as it is sure
/// to go, since most runs end long before their limit.
fn results(studies: &[Definition]) -> f64 {
    let each = cases(studies).map(|(study, case)| {
        let iterations = if study.stop.runs_to_its_limit() { study.trace_iterations } else { 0 };
        let numbers = study.trials_of(case) as f64 * record(study, case, iterations);
        COPIES * numbers + SOLVER_ON_CASE * study.solvers.len() as f64
    });
    let families = |it: &Definition| it.cases.chunk_by(|a, b| a.id.family == b.id.family).count();
    REPORT + FAMILY * studies.iter().map(families).max().unwrap_or(0) as f64 + each.sum::<f64>()
}

fn trial(study: &Definition, case: &Case) -> f64 {
    let source = &case.source;
    let (m, n) = (source.shape.0 as f64, source.shape.1 as f64);
    let held_out = source.validation_rows as f64 + source.test_rows as f64;
    let coarse = if has_coarse_copy(source.shape) { m * n / 8.0 } else { 0.0 };
    let dense = (m + held_out) * n + coarse + if n <= m { GRAM_SQUARES * n * n } else { 0.0 };
    let matrix = match source.compact_size {
        Some(size) if study.products == Products::Blas => size + m * n,
        Some(size) => size,
        None => dense,
    };
    let copies =
        study.solvers.iter().map(|it| it.matrix_copies).fold(study.proves.into(), f64::max);
    let own =
        (OWN_COPIES * copies * m * n).min(source.compact_size.map_or(f64::MAX, |_| MOST_WRITTEN));
    8.0 * (matrix + own + VECTORS * (m + n)) + record(study, case, study.trace_iterations)
}

/// The dense copy that a command's file is written from, and the one that the command reads.
fn command_copies(study: &Definition, case: &Case) -> f64 {
    let is_sparse =
        case.source.compact_size.is_some_and(|size| size > 0.0) && case.source.own_numbers == 0;
    let has_command = study.solvers.iter().any(|solver| match solver.runner {
        Runner::Command { form, .. } => form == MatrixForm::Dense || !is_sparse,
        Runner::Native | Runner::Function => false,
    });
    let (rows, columns) = case.source.shape;
    if has_command { 2.0 * 8.0 * rows as f64 * columns as f64 } else { 0.0 }
}

/// One trial's results, with curves of this many iterations.
fn record(study: &Definition, case: &Case, iterations: usize) -> f64 {
    let n = case.source.dim() as f64;
    let an_iterate: f64 =
        study.trace.iter().map(|&curve| if curve == Curve::X { n } else { 1.0 }).sum();
    let a_run =
        SCALARS + n + case.source.own_numbers as f64 + an_iterate * (iterations as f64 + 1.0);
    8.0 * (n + study.solvers.len() as f64 * a_run)
}

/// In the order of `Plan::cases`.
pub(super) fn cases(studies: &[Definition]) -> impl Iterator<Item = (&Definition, &Case)> {
    studies.iter().flat_map(|study| study.cases.iter().map(move |case| (study, case)))
}
