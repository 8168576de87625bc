//! The answer that a command hands back: a point or a path, its cost, and its trace.

use std::path::Path;

use eht_io::hdf_variable::oriented;
use eht_io::{Error, Result, bail, ensure};
use eht_problems::{Answer, Effort, Failure, Task};
use ndarray::Array2;

use crate::hdf_turn::exclusively;
use crate::problem_file::{Fields, read_fields};

/// The keys that an answer may have.
pub const ANSWER_KEYS: [&str; 10] = [
    "x",
    "path",
    "iterations",
    "gradients",
    "values",
    "seconds",
    "trace_x",
    "trace_objective",
    "trace_gradients",
    "trace_seconds",
];
/// The curves that a command may give as numbers, and their keys.
const CURVES: [(&str, &str); 3] = [
    ("objective", "trace_objective"),
    ("gradients", "trace_gradients"),
    ("seconds", "trace_seconds"),
];

/// An answer file, as far as it can be checked without the problem.
struct AnswerFile {
    x: Option<Vec<f64>>,
    path: Option<Array2<f64>>,
    effort: Effort,
    iterates: Option<Array2<f64>>,
    curves: Vec<(&'static str, Vec<f64>)>,
    note: String,
}

/// Judges the answer in an HDF5 or JSON file.
pub(super) fn judge(
    file: &Path,
    task: Task<'_>,
    wall_seconds: f64,
) -> std::result::Result<Answer, Failure> {
    let fields = exclusively(|| read_fields(file, &ANSWER_KEYS)).map_err(failed)?;
    judge_answer(fields, task, wall_seconds)
}

/// Judges the answer that has these keys.
pub fn judge_answer(
    fields: Fields,
    mut task: Task<'_>,
    wall_seconds: f64,
) -> std::result::Result<Answer, Failure> {
    let AnswerFile { x, path, mut effort, iterates, mut curves, note } =
        read(fields, task.problem.dim()).map_err(failed)?;
    (effort.wall_seconds, effort.used_data_alone) = (Some(wall_seconds), true);
    let path: Vec<Vec<f64>> =
        path.iter().flat_map(|it| it.outer_iter()).map(|it| it.to_vec()).collect();
    path.iter().for_each(|point| task.offer(point));
    let x = x.map_or_else(|| least_objective(path, &task), Ok).map_err(failed)?;
    if let Some(iterates) = iterates {
        // F is then computed here.
        curves.retain(|(name, _)| *name != "objective");
        for point in iterates.outer_iter() {
            let _ = task.trace(&point.to_vec(), Effort::default())?;
        }
    }
    // Our clock says nothing of when the command reached a point.
    let unknown = ["gradients", "seconds"].map(|name| (name, Vec::new()));
    let mut answer = task.answer(x, effort)?;
    (answer.curves, answer.note) = (unknown.into_iter().chain(curves).collect(), note);
    Ok(answer)
}

fn failed(error: Error) -> Failure {
    Failure::Failed(format!("its answer: {error}"))
}

fn least_objective(path: Vec<Vec<f64>>, task: &Task<'_>) -> Result<Vec<f64>> {
    let allowed = path.into_iter().filter(|x| task.problem.penalty().cost(x).is_finite());
    let valued = allowed.filter_map(|x| Some((task.problem.objective(&x).ok()?, x)));
    let best = valued.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, x)| x);
    best.ok_or_else(|| Error::input("path has no point within the box and the size"))
}

fn read(mut fields: Fields, dim: usize) -> Result<AnswerFile> {
    let (x, path) = (fields.vector("x")?, points(&mut fields, "path", dim)?);
    let length = x.as_ref().map_or(dim, Vec::len);
    ensure!(length == dim, "x has {length} entries, but needs {dim}");
    ensure!(x.is_some() || path.is_some(), "the key \"x\" is missing");
    let mut cost = |key| match fields.number(key)? {
        Some(value) if !is_cost(value) => {
            bail!("{key} is {value}, but must be finite and at least 0")
        }
        value => Ok::<_, Error>(value),
    };
    let effort = Effort {
        iterations: cost("iterations")?,
        gradients: cost("gradients")?,
        values: cost("values")?,
        seconds: cost("seconds")?,
        ..Effort::default()
    };

    let iterates = points(&mut fields, "trace_x", dim)?;
    let (mut length, mut curves) = (iterates.as_ref().map(Array2::nrows), Vec::new());
    for (name, key) in CURVES {
        let Some(values) = fields.vector(key)? else { continue };
        let (found, wanted) = (values.len(), *length.get_or_insert(values.len()));
        ensure!(found == wanted, "{key} has {found} entries, but the trace has {wanted} iterates");
        let rises = values.is_sorted() && values.iter().all(|&it| is_cost(it));
        ensure!(
            rises || name == "objective",
            "{key} must be what was spent so far, and so never fall"
        );
        curves.push((name, values));
    }
    let note =
        |key| format!("its key {key:?} is not read; the keys are {}", ANSWER_KEYS.join(", "));
    let note = fields.unknown_key().map(note).unwrap_or_default();
    Ok(AnswerFile { x, path, effort, iterates, curves, note })
}

fn is_cost(value: f64) -> bool {
    value.is_finite() && value >= 0.0
}

/// A matrix with a row for each point, unless the key is absent or empty.
fn points(fields: &mut Fields, key: &str, dim: usize) -> Result<Option<Array2<f64>>> {
    if fields.length(key) == Some(0) {
        return Ok(None);
    }
    let Some(stored) = fields.matrix(key)? else { return Ok(None) };
    let points = oriented(stored, fields.writer, |_, columns| columns == dim).widened();
    let found = points.ncols();
    ensure!(
        found == dim,
        "{key} has rows of {found} entries, but needs a row of {dim} for each point"
    );
    Ok(Some(points))
}
