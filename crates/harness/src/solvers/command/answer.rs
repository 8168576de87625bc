//! The answer that a command hands back: a point or a path, its cost, and its trace.

use std::path::Path;

use eht_io::hdf_variable::oriented;
use eht_io::{Error, Result, bail, ensure};
use eht_problems::{Answer, Effort, Failure, Task};
use ndarray::Array2;

use crate::hdf_turn::exclusively;
use crate::problem_file::{Fields, Wanted, read_fields};

/// The keys of an answer that have a fixed meaning. Any other is a measure or a curve of its own.
pub const ANSWER_KEYS: [&str; 12] = [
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
    "used_lipschitz",
    "packages",
];
/// What starts the key of a curve.
const CURVE_PREFIX: &str = "trace_";
const MOST_OWN_KEYS: usize = 100;

/// An answer file, as far as it can be checked without the problem.
struct AnswerFile {
    x: Option<Vec<f64>>,
    path: Option<Array2<f64>>,
    effort: Effort,
    iterates: Option<Array2<f64>>,
    curves: Vec<(String, Vec<f64>)>,
    measures: Vec<(String, f64)>,
    packages: String,
    note: String,
}

/// Judges the answer in an HDF5 or JSON file.
pub(super) fn judge(
    file: &Path,
    task: Task<'_>,
    wall_seconds: f64,
) -> std::result::Result<Answer, Failure> {
    let wanted = Wanted { keys: &ANSWER_KEYS, takes_others: true };
    let fields = exclusively(|| read_fields(file, wanted)).map_err(failed)?;
    judge_answer(fields, task, wall_seconds)
}

/// Judges the answer that has these keys.
pub fn judge_answer(
    fields: Fields,
    mut task: Task<'_>,
    wall_seconds: f64,
) -> std::result::Result<Answer, Failure> {
    let mut file = read(fields, task.problem.dim()).map_err(failed)?;
    file.cut_at(task.options.max_iterations());
    let AnswerFile { x, path, effort, iterates, mut curves, measures, packages, note } = file;
    let effort = Effort {
        wall_seconds: Some(wall_seconds),
        used_data_alone: true,
        is_self_reported: true,
        ..effort
    };
    let path: Vec<Vec<f64>> =
        path.iter().flat_map(|it| it.outer_iter()).map(|it| it.to_vec()).collect();
    path.iter().for_each(|point| task.offer(point));
    let x = x.map_or_else(|| least_objective(path, &task), Ok).map_err(failed)?;
    if let Some(iterates) = iterates {
        // F is then computed here, and our clock says nothing of when the command reached a point.
        curves.retain(|(name, _)| name != "objective");
        curves.splice(..0, ["gradients", "seconds"].map(|name| (name.to_owned(), Vec::new())));
        for point in iterates.outer_iter() {
            let _ = task.trace(&point.to_vec(), Effort::default())?;
        }
    }
    Ok(Answer { curves, measures, packages, note, ..task.answer(x, effort)? })
}

impl AnswerFile {
    /// A run that went past the limit is taken where it stood then, if it has kept every iterate.
    fn cut_at(&mut self, limit: usize) {
        let Some(iterates) = &mut self.iterates else { return };
        let is_whole =
            self.effort.iterations.is_none_or(|count| count + 1.0 == iterates.nrows() as f64);
        if !is_whole || iterates.nrows() - 1 <= limit {
            return;
        }
        iterates.slice_collapse(ndarray::s![..=limit, ..]);
        (self.x, self.path) = (Some(iterates.row(limit).to_vec()), None);
        self.curves.iter_mut().for_each(|(_, values)| values.truncate(limit + 1));
        let spent = |name: &str| self.curves.iter().find(|it| it.0 == name)?.1.last().copied();
        self.effort.gradients = spent("gradients").or(self.effort.gradients);
        self.effort.seconds = spent("seconds").or(self.effort.seconds);
        self.effort.iterations = Some(limit as f64);
        self.measures.clear();
    }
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
        used_lipschitz: cost("used_lipschitz")?.is_some_and(|flag| flag > 0.0),
        ..Effort::default()
    };

    let iterates = points(&mut fields, "trace_x", dim)?;
    let (mut length, mut curves) = (iterates.as_ref().map(Array2::nrows), Vec::new());
    for name in ["objective", "gradients", "seconds"] {
        let key = &format!("{CURVE_PREFIX}{name}");
        let Some(values) = fields.vector(key)? else { continue };
        let found = values.len();
        let wanted = if found == 0 { 0 } else { *length.get_or_insert(found) };
        ensure!(found == wanted, "{key} has {found} entries, but the trace has {wanted} iterates");
        let rises = values.is_sorted() && values.iter().all(|&it| is_cost(it));
        ensure!(
            rises || name == "objective",
            "{key} must be what was spent so far, and so never fall"
        );
        curves.push((name.to_owned(), values));
    }
    let packages = fields.text("packages")?.unwrap_or_default();

    let (mut measures, mut unread) = (Vec::new(), fields.unknown_key().map(str::to_owned));
    let own_keys = Vec::from_iter(fields.keys_left().cloned());
    ensure!(own_keys.len() <= MOST_OWN_KEYS, "it has over {MOST_OWN_KEYS} keys of its own");
    for key in own_keys {
        match key.strip_prefix(CURVE_PREFIX) {
            Some(name) if let Ok(Some(values)) = fields.vector(&key) => {
                curves.push((name.to_owned(), values))
            }
            None if let Ok(Some(value)) = fields.number(&key) => measures.push((key, value)),
            _ => unread = unread.or(Some(key)),
        }
    }
    let note = |key| {
        format!(
            "its key {key:?} is not stored: a measure is one number, and a key that starts with {CURVE_PREFIX} a list"
        )
    };
    let note = unread.map(note).unwrap_or_default();
    Ok(AnswerFile { x, path, effort, iterates, curves, measures, packages, note })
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
