//! A problem file's keys, and their values in the forms that a problem needs.

use std::collections::BTreeMap;

use eht_core::Values;
use eht_io::hdf_variable::{Writer, oriented};
use eht_io::{Error, Numbers, Result, bail, ensure};
use eht_linalg::Matrix;
use eht_problems::{OwnLoss, family};
use ndarray::{Array2, ArrayD, Ix2};

const OWN_KEYS: &str = "loss, a, b, y, hessian, linear, ridge, lambda_pos, lambda_neg, size, lower, upper, \
    x0, lipschitz, x_true, a_validation, b_validation, y_validation, a_test, b_test, y_test, name, \
    format_version";

/// Every key of a problem file.
pub fn keys() -> Vec<&'static str> {
    OWN_KEYS.split(", ").chain(family::all_parameters().iter().map(|(it, _)| it.name)).collect()
}

/// A group or an object of this name holds keys, each of which is read as `trace_<its name>`.
pub(super) const NESTED_KEY: &str = "trace";

/// The expected results in a golden case, which are no part of its problem.
pub(super) const IGNORED_KEY: &str = "runs";

/// The keys that a file is read for.
#[derive(Clone, Copy)]
pub(crate) struct Wanted<'k> {
    /// Any of these that cannot be read is an error.
    pub keys: &'k [&'k str],
    /// Whether others are read too, as far as they can be.
    pub takes_others: bool,
}

/// The value of one key.
pub enum Field<'a> {
    /// A name, or a number in quotes.
    Text(String),
    /// An array of any shape.
    Numbers(Numbers),
    /// The matrix of a loss, from a program that holds it.
    Matrix(Matrix<'a>),
}

/// Each accessor takes its key out, so that what is left over can be refused.
#[derive(Default)]
pub struct Fields<'a> {
    known: BTreeMap<String, Field<'a>>,
    unknown: Option<String>,
    /// A loss that takes the place of the key `loss`, from a program that has one of its own.
    pub own_loss: Option<OwnLoss>,
    /// Who saved the file's matrices.
    pub(crate) writer: Writer,
    /// Whether one price or one ridge stands for the intercept's too.
    pub(super) prices_intercept: bool,
}

type Accessor<'a, T> = fn(&mut Fields<'a>, &str) -> Result<Option<T>>;

/// Gives numbers the form that is wanted, if they have a shape that allows it.
type Conversion<T> = fn(ArrayD<f64>) -> Option<T>;

impl<'a> Fields<'a> {
    /// Adds a key.
    pub fn insert(&mut self, key: &str, field: Field<'a>) -> Result<()> {
        let earlier = self.known.insert(key.to_owned(), field);
        ensure!(earlier.is_none(), "the key {key:?} is given twice");
        Ok(())
    }

    /// Notes a key that was not asked for.
    pub fn skip(&mut self, key: &str) {
        if key != IGNORED_KEY {
            self.unknown.get_or_insert_with(|| key.to_owned());
        }
    }

    /// Adds a key that a file has, if it is wanted.
    pub(super) fn read(
        &mut self,
        key: &str,
        wanted: Wanted,
        read: impl FnOnce() -> Result<Field<'a>>,
    ) -> Result<()> {
        if wanted.keys.contains(&key) {
            return self.insert(key, read()?);
        }
        match wanted.takes_others.then(read) {
            Some(Ok(field)) => self.insert(key, field)?,
            _ => self.skip(key),
        }
        Ok(())
    }

    pub(crate) fn refuse_unknown_keys(&self) -> Result<()> {
        let Some(key) = &self.unknown else { return Ok(()) };
        bail!("unknown key {key:?}; the keys are {}", keys().join(", "))
    }

    /// The first key that was not asked for.
    pub(crate) fn unknown_key(&self) -> Option<&str> {
        self.unknown.as_deref()
    }

    pub(crate) fn keys_left(&self) -> impl Iterator<Item = &String> {
        self.known.keys()
    }

    /// How many numbers a key holds, which it keeps.
    pub(crate) fn length(&self, key: &str) -> Option<usize> {
        match self.known.get(key)? {
            Field::Numbers(numbers) => Some(numbers.shape().iter().product()),
            Field::Matrix(matrix) => Some(matrix.shape().0 * matrix.shape().1),
            Field::Text(_) => None,
        }
    }

    pub(crate) fn require<T>(&mut self, key: &str, take: Accessor<'a, T>) -> Result<T> {
        take(self, key)?.ok_or_else(|| Error::Input(format!("the key {key:?} is missing")))
    }

    pub(crate) fn text(&mut self, key: &str) -> Result<Option<String>> {
        match self.known.remove(key) {
            None => Ok(None),
            Some(Field::Text(text)) => Ok(Some(text)),
            Some(_) => bail!("{key} must be text"),
        }
    }

    pub(crate) fn number(&mut self, key: &str) -> Result<Option<f64>> {
        self.shaped(key, "one number", |numbers| (numbers.len() == 1).then(|| numbers.sum()))
    }

    pub(crate) fn count(&mut self, key: &str) -> Result<Option<usize>> {
        let Some(value) = self.number(key)? else { return Ok(None) };
        let is_count = value >= 0.0 && value.fract() == 0.0;
        ensure!(is_count, "{key} is {value}, but must be a whole number of 0 or more");
        Ok(Some(value as usize))
    }

    /// One number, or a vector. MATLAB and NumPy often save either as a matrix.
    pub(crate) fn values(&mut self, key: &str) -> Result<Option<Values>> {
        self.shaped(key, "a number or a list of numbers", |numbers| match numbers.shape() {
            [] | [1, 1] => Some(numbers.sum().into()),
            [_] | [1, _] | [_, 1] => Some(numbers.into_iter().collect::<Vec<_>>().into()),
            _ => None,
        })
    }

    /// A vector, which one number does not stand for.
    pub(crate) fn vector(&mut self, key: &str) -> Result<Option<Vec<f64>>> {
        self.shaped(key, "a list of numbers", |numbers| {
            matches!(numbers.shape(), [] | [_] | [1, _] | [_, 1])
                .then(|| numbers.into_iter().collect())
        })
    }

    pub(crate) fn matrix(&mut self, key: &str) -> Result<Option<Numbers<Ix2>>> {
        self.converted(key, "a matrix, as a list of rows", Numbers::into_matrix)
    }

    /// The shape of a key's array, which it keeps.
    pub(super) fn shape(&self, key: &str) -> Option<&[usize]> {
        let Field::Numbers(numbers) = self.known.get(key)? else { return None };
        Some(numbers.shape())
    }

    /// A loss's matrix. `fits` says whether so many rows and columns would do.
    pub(crate) fn data_matrix(
        &mut self,
        key: &str,
        fits: impl Fn(usize, usize) -> bool,
    ) -> Result<Matrix<'a>> {
        match self.known.remove(key) {
            Some(Field::Matrix(matrix)) => return Ok(matrix),
            other => self.known.extend(other.map(|field| (key.to_owned(), field))),
        }
        Ok(match oriented(self.require(key, Self::matrix)?, self.writer, fits) {
            Numbers::Double(matrix) => matrix.into(),
            Numbers::Single(matrix) => matrix.into(),
        })
    }

    fn shaped<T>(&mut self, key: &str, form: &str, convert: Conversion<T>) -> Result<Option<T>> {
        self.converted(key, form, |numbers| convert(numbers.widened()))
    }

    fn converted<T>(
        &mut self,
        key: &str,
        form: &str,
        convert: impl Fn(Numbers) -> Option<T>,
    ) -> Result<Option<T>> {
        let numbers = match self.known.remove(key) {
            None => return Ok(None),
            Some(Field::Numbers(numbers)) => numbers,
            Some(Field::Matrix(_)) => bail!("{key} must be {form}"),
            Some(Field::Text(text)) => {
                Numbers::Double(ndarray::arr0(parse_number(key, &text)?).into_dyn())
            }
        };
        let found = match numbers.shape() {
            [] => "one number".to_owned(),
            [len] => format!("a list of {len} numbers"),
            shape => format!("an array of the shape {shape:?}"),
        };
        let Some(value) = convert(numbers) else { bail!("{key} is {found}, but must be {form}") };
        Ok(Some(value))
    }
}

/// A number in quotes, which is how strict JSON carries an infinity.
pub(super) fn parse_number(place: &str, text: &str) -> Result<f64> {
    text.trim().parse().or_else(|_| bail!("{place} is {text:?}, which is not a number"))
}

pub(crate) fn matrix_from_rows(key: &str, rows: &[Vec<f64>]) -> Result<Array2<f64>> {
    let columns = rows.first().map_or(0, Vec::len);
    if let Some(index) = rows.iter().position(|row| row.len() != columns) {
        let found = rows[index].len();
        bail!("{key}[{index}] has {found} entries, but {key}[0] has {columns}");
    }
    Array2::from_shape_vec((rows.len(), columns), rows.concat()).map_err(Error::input)
}
