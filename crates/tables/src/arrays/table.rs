//! A table in arrays: a matrix, whose columns are named 1, 2, …, and vectors beside it. If the
//! matrix is alone in its file, the target is one of its columns.

use eht_io::hdf_variable::{Writer, oriented};
use eht_io::{Error, Numbers, Result, bail, ensure};
use ndarray::{Array2, Axis, Ix2};

use super::file::ArrayFile;
use crate::account::Account;
use crate::encoding::{Columns, Encoding, Input, Naming};
use crate::features::Features;
use crate::missing::{Codes, Gaps};
use crate::names::{self, listed, quoted};
use crate::number::{LARGEST, TOO_LARGE};
use crate::observations::{Observations, Wanted};
use crate::selection::{Missing, Selection};
use crate::table::{RawTable, Table};

/// The usual names, in order of preference. The last are those of `numpy.savez(file, X, y)`.
const MATRIX_NAMES: [&str; 6] = ["a", "A", "X", "x", "data", "arr_0"];
const TARGET_NAMES: [&str; 5] = ["y", "b", "Y", "target", "arr_1"];
const TRUTH_NAME: &str = "x_true";

/// A file, with the names of its arrays.
struct Arrays<'a> {
    file: &'a dyn ArrayFile,
    names: Vec<String>,
    codes: Codes<'a>,
    selection: &'a Selection,
}

/// The matrix, with a row for each observation.
struct Matrix {
    name: String,
    entries: Numbers<Ix2>,
    warning: Option<String>,
}

pub(crate) fn read(file: &dyn ArrayFile, selection: &Selection) -> Result<RawTable<'static>> {
    let (has_none, setting) = (selection.categorical.is_empty(), selection.setting("categorical"));
    ensure!(has_none, "is {}, which holds numbers alone: leave out {setting}", file.format());
    let arrays = Arrays::new(file, selection)?;
    let is_alone = arrays.names.len() == 1;
    let given_target = selection.target.as_deref();
    let beside =
        (!is_alone).then(|| given_target.or(arrays.first_of(&TARGET_NAMES)).unwrap_or("y"));
    let length = beside
        .map(|name| arrays.get(name))
        .transpose()?
        .map(|it| it.0.shape().iter().product::<usize>());
    let named = [&selection.weights, &selection.folds, &selection.times].map(Option::as_deref);
    let vectors = named.into_iter().chain([beside, Some(TRUTH_NAME)]);
    let matrix = arrays.matrix(&Vec::from_iter(vectors.flatten()), |rows, _| {
        length.is_none_or(|length| rows == length)
    })?;
    let (all_rows, width) = matrix.entries.dim();
    let last = width.to_string();
    let target_name = beside.or(given_target).unwrap_or(&last);

    let mut unused = names::find_each(&selection.drop, |name| matrix.place(name))?;
    let (mut is_complete, mut gaps) = (vec![true; all_rows], Gaps::default());
    let mut vector = |name: &str| {
        let values = if is_alone {
            unused.push(matrix.place(name)?);
            matrix.entries.column(matrix.place(name)?)
        } else {
            arrays.vector(name, &matrix)?
        };
        for (i, &value) in values.iter().enumerate() {
            if !is_known(value, selection, || format!("{name}[{i}]"))? {
                is_complete[i] = false;
                gaps.add(name);
            }
        }
        Ok::<_, Error>(values)
    };
    let target = vector(target_name)?;
    let weights = selection.weights.as_deref().map(&mut vector).transpose()?;
    let folds = selection.folds.as_deref().map(&mut vector).transpose()?;
    let times = selection.times.as_deref().map(&mut vector).transpose()?;
    for (i, &time) in times.iter().flatten().enumerate() {
        if let Some(fault) = selection.fault_of_time(time) {
            bail!("row {i}, from 0, has the time or exposure {time}, {fault}");
        }
    }
    if let Some((i, weight)) = weights.iter().flatten().enumerate().find(|(_, it)| **it < 0.0) {
        bail!("the weight in row {i}, from 0, is {weight}, but must be at least 0");
    }
    let columns: Vec<usize> = (0..width).filter(|j| !unused.contains(j)).collect();
    for (i, is_complete) in is_complete.iter_mut().enumerate() {
        for &j in &columns {
            let is_known =
                is_known(matrix.entries.at(i, j), selection, || matrix.entry_name(i, j))?;
            if !is_known && selection.missing == Missing::Drop {
                *is_complete = false;
                gaps.add(&(j + 1).to_string());
            }
        }
    }

    let mut account = matrix.account(file);
    account.form.extend(beside.map(|name| format!("target {}", quoted(name))));
    let rows: Vec<usize> = (0..all_rows).filter(|&i| is_complete[i]).collect();
    let features = match matrix.entries {
        Numbers::Double(a) => Features::Dense(selected(a, &rows, &columns).into()),
        Numbers::Single(a) => Features::Float32(selected(a, &rows, &columns).into()),
    };
    let kept = |values: Vec<f64>| rows.iter().map(|&i| values[i]).collect();
    let encoding = Encoding(Columns::Numbered(columns.iter().map(|&j| j as u32 + 1).collect()));
    let least = width - usize::from(is_alone && target_name == last);
    let naming = Naming::Places { least, most: width };
    let mut table = Table::raw(features, encoding, naming, kept(target), target_name);
    if is_alone && given_target.is_none() {
        table.notes.push(selection.note_on_last_column(target_name));
    }
    table.warnings.extend(matrix.warning);
    if selection.is_strict && arrays.first_of(&[TRUTH_NAME]).is_some() {
        match arrays.truth(width, &columns) {
            Ok(truth) => table.truth = Some(truth),
            Err(cause) => table.warnings.push(format!("{cause}, so it is not used")),
        }
    }
    table.times = selection.times.clone().zip(times.map(kept));
    (table.weights, table.account) = (weights.map(kept), account);
    Ok(RawTable { table, target_levels: Vec::new(), folds: folds.map(kept), gaps, summaries: None })
}

fn selected<T: Clone>(mut matrix: Array2<T>, rows: &[usize], columns: &[usize]) -> Array2<T> {
    for (axis, kept) in [(Axis(0), rows), (Axis(1), columns)] {
        if kept.len() < matrix.len_of(axis) {
            matrix = matrix.select(axis, kept);
        }
    }
    matrix
}

pub(crate) fn observe(file: &dyn ArrayFile, wanted: &Wanted<'_>) -> Result<Observations> {
    let arrays = Arrays::new(file, &wanted.selection)?;
    let matrix = arrays.matrix(wanted.names, |_, columns| wanted.check_places(columns).is_ok())?;
    wanted.check_places(matrix.entries.dim().1)?;
    let numbers = |name: &str| match arrays.names.iter().any(|it| it == name) {
        true => arrays.vector(name, &matrix),
        false => Ok(matrix.entries.column(matrix.place(name)?)),
    };
    let column = |input: &Input| {
        let (values, j) = (numbers(&input.name)?, matrix.place(&input.name).ok());
        for (i, &value) in values.iter().enumerate() {
            let own_name = || format!("{}[{i}]", input.name);
            is_known(value, &wanted.selection, || {
                j.map_or_else(own_name, |j| matrix.entry_name(i, j))
            })?;
        }
        Ok(values)
    };
    let carried = names::find_each(wanted.carry, |name| {
        Ok((name.to_owned(), numbers(name)?.iter().map(f64::to_string).collect()))
    })?;
    let outcomes = wanted.outcomes.iter().map(|it| numbers(&it.name).ok()).collect();
    let values = wanted.inputs.iter().map(column).collect::<Result<_>>()?;
    let (account, warnings) = (matrix.account(file), Vec::from_iter(matrix.warning));
    Ok(Observations { account, warnings, values, outcomes, carried, ..Observations::default() })
}

impl<'a> Arrays<'a> {
    fn new(file: &'a dyn ArrayFile, selection: &'a Selection) -> Result<Self> {
        Ok(Self { file, names: file.names()?, codes: Codes::new(&selection.reading.na), selection })
    }

    fn first_of(&self, usual: &[&'static str]) -> Option<&'static str> {
        usual.iter().copied().find(|name| self.names.iter().any(|it| it == name))
    }

    fn get(&self, name: &str) -> Result<(Numbers, Writer)> {
        // A path into a group is not among the names at the root.
        if !self.names.iter().any(|it| it == name) && !name.contains('/') {
            let members = listed(self.names.iter().map(|it| quoted(it)));
            let (name, setting) = (quoted(name), self.selection.setting("target"));
            bail!(
                "has no array {name}; it holds [{members}]. Call the matrix a or X, and the target y \
                 or what {setting} says"
            );
        }
        let (mut array, writer) = self.file.array(name).map_err(|it| it.within(quoted(name)))?;
        if !self.codes.is_empty() {
            array = Numbers::Double(array.widened().mapv_into(|value| self.codes.cleared(value)));
        }
        Ok((array, writer))
    }

    /// `fits` says whether these numbers of rows and columns would do. A matrix with an unusual name
    /// must be the only array beside the `vectors`.
    fn matrix(&self, vectors: &[&str], fits: impl Fn(usize, usize) -> bool) -> Result<Matrix> {
        let others: Vec<_> =
            self.names.iter().filter(|it| !vectors.contains(&it.as_str())).collect();
        let name = match others[..] {
            [only] => only,
            _ => self.first_of(&MATRIX_NAMES).unwrap_or("a"),
        };
        let (array, writer) = self.get(name)?;
        let shape = array.shape().to_vec();
        let stored = array.into_matrix().filter(|_| !shape.contains(&0));
        let Some(stored) = stored else {
            bail!("{name} has the shape {shape:?}, but must be a matrix")
        };
        let (entries, warning) = oriented(name, stored, writer, fits);
        Ok(Matrix { name: name.to_owned(), entries, warning })
    }

    /// The true coefficients of some of the matrix's `width` columns, and then any intercept.
    fn truth(&self, width: usize, columns: &[usize]) -> Result<Vec<f64>> {
        let values: Vec<f64> = self.get(TRUTH_NAME)?.0.widened().into_iter().collect();
        let count = values.len();
        let fits = (width..=width + 1).contains(&count);
        ensure!(fits, "{TRUTH_NAME} has {count} entries, but the matrix has {width} columns");
        ensure!(values.iter().all(|x| x.is_finite()), "{TRUTH_NAME} is not finite");
        Ok(columns.iter().copied().chain(width..count).map(|j| values[j]).collect())
    }

    /// A number for each row.
    fn vector(&self, name: &str, matrix: &Matrix) -> Result<Vec<f64>> {
        let (values, rows) = (self.get(name)?.0.widened(), matrix.entries.dim().0);
        if values.len() != rows || !values.shape().contains(&rows) {
            bail!(
                "{name} has the shape {:?}, but needs one entry for each of the {rows} rows of {}; \
                 R, Julia and MATLAB's h5write must be given the transpose",
                values.shape(),
                matrix.name
            );
        }
        Ok(values.into_iter().collect())
    }
}

impl Matrix {
    fn entry_name(&self, i: usize, j: usize) -> String {
        format!("{}[{i}, {j}]", self.name)
    }

    fn place(&self, column: &str) -> Result<usize> {
        let width = self.entries.dim().1;
        match column.parse::<usize>() {
            Ok(number) if (1..=width).contains(&number) => Ok(number - 1),
            _ => bail!("has no column {}: its columns are named 1 to {width}", quoted(column)),
        }
    }

    fn account(&self, file: &dyn ArrayFile) -> Account {
        let (rows, columns) = self.entries.dim();
        let form = vec![file.format().to_owned(), format!("matrix {}", quoted(&self.name))];
        Account { rows, columns, form, ..Account::default() }
    }
}

/// False for a missing value that is allowed.
fn is_known(value: f64, selection: &Selection, place: impl Fn() -> String) -> Result<bool> {
    match value {
        _ if value.abs() <= LARGEST => Ok(true),
        _ if !value.is_nan() => bail!("{} is {value:?}, {TOO_LARGE}", place()),
        _ if selection.missing != Missing::Error => Ok(false),
        _ => bail!("{} is NaN, {}", place(), selection.fault_of_missing()),
    }
}
