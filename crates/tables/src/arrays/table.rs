//! A table in arrays: a matrix, whose columns are named 1, 2, …, and vectors beside it. If the
//! matrix is alone in its file, the target is one of its columns.

use eht_io::hdf_variable::{Writer, oriented};
use eht_io::{Code, Diagnostic, Error, Numbers, Result, bail, ensure};
use eht_linalg::Matrix;
use ndarray::Ix2;

use super::file::ArrayFile;
use crate::account::Account;
use crate::encoder::{apply, learn};
use crate::encoding::{Input, Naming};
use crate::frame::{Frame, NamedColumn, Origin, Values};
use crate::missing::Codes;
use crate::names::{self, listed, quoted};
use crate::observations::{Observations, Wanted};
use crate::selection::Selection;
use crate::table::Table;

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
struct NamedMatrix {
    name: String,
    entries: Numbers<Ix2>,
}

pub(crate) fn read(file: &dyn ArrayFile, selection: &Selection) -> Result<Table<'static>> {
    let arrays = Arrays::new(file, selection)?;
    let is_alone = arrays.names.len() == 1;
    let given_target = selection.target.as_deref();
    let beside =
        (!is_alone).then(|| given_target.or(arrays.first_of(&TARGET_NAMES)).unwrap_or("y"));
    let length = beside
        .map(|name| arrays.get(name))
        .transpose()?
        .map(|it| it.0.shape().iter().product::<usize>());
    let named = [
        &selection.weights,
        &selection.folds,
        &selection.times,
        &selection.subject,
        &selection.order,
    ]
    .map(Option::as_deref);
    let vectors = named.into_iter().chain([beside, Some(TRUTH_NAME)]);
    let matrix = arrays.matrix(&Vec::from_iter(vectors.flatten()), |rows, _| {
        length.is_none_or(|length| rows == length)
    })?;
    let width = matrix.entries.dim().1;
    let last = width.to_string();
    let target_name = beside.or(given_target).unwrap_or(&last);

    let mut unused = names::find_each(&selection.drop, |name| matrix.place(name))?;
    let mut vector = |name: &str| {
        let values = if is_alone {
            unused.push(matrix.place(name)?);
            matrix.entries.column(matrix.place(name)?)
        } else {
            arrays.vector(name, &matrix)?
        };
        Ok::<_, Error>(NamedColumn { name: name.to_owned(), values: Values::Numbers(values) })
    };
    let target = Some(vector(target_name)?);
    let [weights, folds, times, subjects, order] =
        named.map(|name| name.map(&mut vector).transpose());
    let mut origin = matrix.origin(file, beside);
    if is_alone && given_target.is_none() {
        origin.diagnostics.push(selection.note_on_last_column(target_name));
    }
    let numbers = match matrix.entries {
        Numbers::Double(entries) => Matrix::Dense(entries.into()),
        Numbers::Single(entries) => Matrix::Float32(entries.into()),
    };
    let least = width - usize::from(is_alone && target_name == last);
    let frame = Frame {
        target,
        weights: weights?,
        folds: folds?,
        times: times?,
        subjects: subjects?,
        order: order?,
        naming: Some(Naming::Places { least, most: width }),
        unused: unused.into_iter().collect(),
        origin,
        ..Frame::new(numbers)
    };
    let mut table = learn(frame, selection)?;
    if selection.is_strict && arrays.first_of(&[TRUTH_NAME]).is_some() {
        match arrays.truth(width, &table) {
            Ok(truth) => table.truth = Some(truth),
            Err(cause) => {
                let message = format!("{cause}, so it is not used");
                table.diagnostics.push(Diagnostic::warning(Code::Reading, message));
            }
        }
    }
    Ok(table)
}

pub(crate) fn observe(file: &dyn ArrayFile, wanted: &Wanted<'_>) -> Result<Observations> {
    let arrays = Arrays::new(file, &wanted.selection)?;
    let matrix = arrays.matrix(wanted.names, |_, columns| wanted.check_places(columns).is_ok())?;
    let (rows, width) = matrix.entries.dim();
    let first = wanted.first_place(width)?;
    let numbers =
        |name: &str| match (arrays.names.iter().any(|it| it == name), name.parse::<usize>()) {
            (true, _) => arrays.vector(name, &matrix),
            (false, Ok(number)) => {
                Ok(matrix.entries.column(matrix.place(&(number + 1 - first).to_string())?))
            }
            (false, Err(_)) => Ok(matrix.entries.column(matrix.place(name)?)),
        };
    let column = |input: &Input| numbers(&input.name).map(Values::Numbers);
    let carried = names::find_each(wanted.carry, |name| {
        Ok((name.to_owned(), numbers(name)?.iter().map(f64::to_string).collect()))
    })?;
    let outcomes = wanted.outcomes.iter().map(|input| column(input).ok()).collect();
    let inputs = wanted.inputs.iter().map(column).collect::<Result<_>>()?;
    Ok(Observations {
        carried,
        ..apply(rows, inputs, outcomes, matrix.origin(file, None), wanted)?
    })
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
        self.file.array(name, self.codes.numbers()).map_err(|it| it.within(quoted(name)))
    }

    /// `fits` says whether these numbers of rows and columns would do. A matrix with an unusual name
    /// must be the only array beside the `vectors`.
    fn matrix(&self, vectors: &[&str], fits: impl Fn(usize, usize) -> bool) -> Result<NamedMatrix> {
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
        Ok(NamedMatrix { name: name.to_owned(), entries: oriented(stored, writer, fits) })
    }

    /// The true coefficients of those of the matrix's `width` columns that the table has, and then any
    /// intercept.
    fn truth(&self, width: usize, table: &Table<'_>) -> Result<Vec<f64>> {
        ensure!(table.encoding.categories().is_empty(), "{TRUTH_NAME} has no entries for levels");
        let values: Vec<f64> = self.get(TRUTH_NAME)?.0.widened().into_iter().collect();
        let count = values.len();
        let fits = (width..=width + 1).contains(&count);
        ensure!(fits, "{TRUTH_NAME} has {count} entries, but the matrix has {width} columns");
        ensure!(values.iter().all(|x| x.is_finite()), "{TRUTH_NAME} is not finite");
        let numbers =
            (0..table.encoding.width()).flat_map(|j| table.encoding.name(j).parse::<usize>());
        Ok(numbers.map(|number| number - 1).chain(width..count).map(|j| values[j]).collect())
    }

    /// A number for each row.
    fn vector(&self, name: &str, matrix: &NamedMatrix) -> Result<Vec<f64>> {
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

impl NamedMatrix {
    fn place(&self, column: &str) -> Result<usize> {
        let width = self.entries.dim().1;
        match column.parse::<usize>() {
            Ok(number) if (1..=width).contains(&number) => Ok(number - 1),
            _ => bail!("has no column {}: its columns are named 1 to {width}", quoted(column)),
        }
    }

    fn origin(&self, file: &dyn ArrayFile, target: Option<&str>) -> Origin {
        let (rows, columns) = self.entries.dim();
        let mut form = vec![file.format().to_owned(), format!("matrix {}", quoted(&self.name))];
        form.extend(target.map(|name| format!("target {}", quoted(name))));
        Origin {
            account: Some(Account { rows, columns, form, ..Account::default() }),
            ..Origin::default()
        }
    }
}
