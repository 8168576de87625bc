//! A user's own instances: a folder of problem files, each of which is one trial.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use eht_io::{Code, Diagnostic, Error, Result, ensure, plural};
use eht_linalg::count_nonzeros;
use eht_problems::LossData;
use serde::Deserialize;

use super::source::{DataFiles, Draw, Source, Truth};
use crate::digest::Digest;
use crate::grid::{Choices, Filling, Picker};
use crate::hdf_turn::exclusively;
use crate::problem_file::InstanceFile;

const EXTENSIONS: [&str; 4] = ["h5", "hdf5", "json", "mat"];

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Keys {
    path: Choices<String>,
    /// Each fills the slot of its name in the path.
    #[serde(default)]
    axes: BTreeMap<String, Choices<Filling>>,
}

pub(super) fn source(keys: &Keys, picker: &mut Picker, files: &mut DataFiles) -> Result<Source> {
    let mut path = picker.pick("path", &keys.path).unwrap_or_default();
    for (key, values) in &keys.axes {
        let slot = format!("{{{key}}}");
        ensure!(path.contains(&slot), "the path {path:?} has no {slot} for its axis");
        path = path
            .replace(&slot, &picker.pick(key, values).map(|it| it.to_string()).unwrap_or_default());
    }
    let folder = files.folder.join(path);
    let paths = listed(&folder).map_err(|error| error.within(folder.display()))?;
    let (first, ignored) = read(&paths[0])?;
    let mut digests = Vec::new();
    for path in &paths {
        let (file, _) = read(path)?;
        let (found, wanted) = (description(&file), description(&first));
        let (path, first) = (path.display(), paths[0].display());
        ensure!(
            found == wanted,
            "{path} has {found}, but {first} has {wanted}; give each kind a folder"
        );
        digests.push(digest_of(&file).bits);
    }
    let (digest, count) = (Digest::of_words(digests), paths.len());
    let note = |message: String| Diagnostic::note(Code::Reading, message).within(folder.display());
    let mut diagnostics =
        vec![note(format!("read {} of {}", plural(count, "instance"), description(&first)))];
    if !ignored.is_empty() {
        diagnostics
            .push(note(format!("[problem] takes the place of the files' {}", ignored.join(", "))));
    }
    let shape = first.data.matrix.shape();
    let source =
        Source::new(first.data.kind.clone(), shape, digest.to_string(), move |_, trial| {
            let (InstanceFile { data, validation, test, truth, .. }, _) =
                read(&paths[trial as usize % count])?;
            Ok(Draw { validation, test, truth, ..Draw::new(by_columns(data)) })
        });
    let source = Source {
        most_trials: Some(count),
        is_random: count > 1,
        truth: if first.truth.is_some() { Truth::Known } else { Truth::Unknown },
        table_digest: Some(digest),
        diagnostics,
        stem: folder.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
        parameters: parameters_of(&first),
        ..source
    };
    Ok(source.with_held_out(rows_of(&first.validation), rows_of(&first.test)))
}

/// One file, or those of a folder. Shorter names come first, so that 9 comes before 10.
fn listed(path: &Path) -> Result<Vec<PathBuf>> {
    if !std::fs::metadata(path).map_err(Error::input)?.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let entries =
        std::fs::read_dir(path).and_then(|it| it.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = entries.map_err(Error::input)?;
    paths.retain(|path| {
        let is_hidden =
            path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        !is_hidden
            && path
                .extension()
                .is_some_and(|it| EXTENSIONS.iter().any(|known| it.eq_ignore_ascii_case(known)))
    });
    ensure!(!paths.is_empty(), "holds no file that ends in .{}", EXTENSIONS.join(", ."));
    paths.sort_by(|a, b| (a.as_os_str().len(), a).cmp(&(b.as_os_str().len(), b)));
    Ok(paths)
}

fn read(path: &Path) -> Result<(InstanceFile<'static>, Vec<String>)> {
    let file = exclusively(|| InstanceFile::read(path));
    file.map_err(|error| error.within(path.display()))
}

/// What the results say of a case that starts with this instance.
pub(super) fn parameters_of(first: &InstanceFile) -> Vec<(&'static str, f64)> {
    let (rows, columns) = first.data.matrix.shape();
    let mut parameters = vec![("rows", rows as f64), ("columns", columns as f64)];
    if let Some(truth) = &first.truth {
        parameters.push(("sparsity", count_nonzeros(&truth[..columns]) as f64 / columns as f64));
    }
    parameters
}

pub(super) fn rows_of(rows: &Option<LossData>) -> usize {
    rows.as_ref().map_or(0, |rows| rows.response.len())
}

/// All that the trials of one case must share.
pub(super) fn description(file: &InstanceFile) -> String {
    let (rows, columns) = file.data.matrix.shape();
    let mut parts = vec![format!("{rows}×{columns}"), file.data.kind.name().to_owned()];
    parts.extend(file.truth.as_ref().map(|_| "x_true".to_owned()));
    for (name, rows) in [("validation row", &file.validation), ("test row", &file.test)] {
        parts.extend(rows.as_ref().map(|_| plural(rows_of(rows), name)));
    }
    parts.join(", ")
}

fn digest_of(file: &InstanceFile) -> Digest {
    let parts = [Some(&file.data), file.validation.as_ref(), file.test.as_ref()];
    let of_rows = |rows: &LossData| {
        [Digest::of_numbers(&rows.matrix.dense()), Digest::of_numbers(&rows.response)]
    };
    let parameters =
        Vec::from_iter(file.data.kind.parameters().into_iter().map(|(_, value)| value));
    let truth = Digest::of_numbers(file.truth.iter().flatten().chain(&parameters));
    Digest::of_words(parts.into_iter().flatten().flat_map(of_rows).chain([truth]).map(|it| it.bits))
}

/// Stored as the generated matrices are, so that no solver is slower on these.
fn by_columns(mut data: LossData<'_>) -> LossData<'_> {
    let transposed = data.matrix.dense().t().as_standard_layout().into_owned();
    data.matrix = transposed.reversed_axes().into();
    data
}
