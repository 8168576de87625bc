//! The columns of a table in memory, by name and by place.

use std::collections::BTreeMap;

use eht_io::{Error, Result, bail, ensure};

use super::texts::Texts;
use crate::features::Features;
use crate::missing::Codes;
use crate::names::{self, quoted};
use crate::number::{LARGEST, TOO_LARGE};
use crate::selection::{Missing, Selection};

/// The columns to fit or to predict from, and the vectors that go with their rows.
#[derive(Clone, Debug)]
pub struct InMemory<'a> {
    /// The name of each column. Without any they are 1, 2, …, as in a file of arrays.
    pub names: Option<Vec<String>>,
    /// The columns of numbers, in their order. NaN is a missing value.
    pub numbers: Features<'a>,
    /// The other columns, by their places among all.
    pub texts: BTreeMap<usize, Texts>,
    /// The response. Its texts are the labels of classes, exactly as they are written.
    pub target: Option<NamedColumn>,
    /// The rows' survival times, unless one of the columns has them.
    pub times: Option<NamedColumn>,
    /// The rows' weights.
    pub weights: Option<Vec<f64>>,
    /// Any numbers, which are equal within a fold.
    pub folds: Option<Vec<f64>>,
}

/// A vector beside a table's columns.
#[derive(Clone, Debug)]
pub struct NamedColumn {
    /// Its name.
    pub name: String,
    /// A value for each row.
    pub values: Values,
}

/// The values of one column.
#[derive(Clone, Debug)]
pub enum Values {
    /// NaN is a missing value.
    Numbers(Vec<f64>),
    /// Anything else.
    Texts(Texts),
}

impl<'a> InMemory<'a> {
    /// A matrix alone.
    pub fn new(numbers: Features<'a>) -> Self {
        let (names, texts, target, times, weights, folds) = Default::default();
        Self { names, numbers, texts, target, times, weights, folds }
    }

    /// Its rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        let (rows, columns) = self.numbers.shape();
        (rows, columns + self.texts.len())
    }

    pub(super) fn check_lengths(&self) -> Result<()> {
        let (rows, width) = self.shape();
        let has_all = self.names.as_ref().is_none_or(|names| names.len() == width);
        ensure!(has_all && self.texts.keys().all(|&j| j < width), "lacks some of its columns");
        let length = |values: &Values| match values {
            Values::Numbers(numbers) => numbers.len(),
            Values::Texts(texts) => texts.places.len(),
        };
        let beside = [&self.target, &self.times].into_iter().flatten();
        let lengths = (beside.map(|it| (quoted(&it.name), length(&it.values))))
            .chain(self.texts.iter().map(|(&j, it)| (quoted(&self.name(j)), it.places.len())))
            .chain(self.weights.iter().map(|it| ("the weights".to_owned(), it.len())))
            .chain(self.folds.iter().map(|it| ("the folds".to_owned(), it.len())));
        for (name, found) in lengths {
            ensure!(found == rows, "has {rows} rows, but there are {found} in {name}");
        }
        Ok(())
    }

    pub(super) fn name(&self, j: usize) -> String {
        self.names.as_ref().map_or_else(|| (j + 1).to_string(), |names| names[j].clone())
    }

    /// The place of the column of this name.
    pub(super) fn find(&self, name: &str) -> Result<usize> {
        match &self.names {
            Some(known) => names::find(known, name),
            None => self.find_numbered(name, 1),
        }
    }

    /// The same if the columns are numbered from `first`, whatever their names.
    pub(super) fn find_numbered(&self, name: &str, first: usize) -> Result<usize> {
        let end = first + self.shape().1;
        match name.parse() {
            Ok(number) if (first..end).contains(&number) => Ok(number - first),
            _ => bail!(
                "has no column {}: its columns are named {first} to {}",
                quoted(name),
                end - 1
            ),
        }
    }

    /// Column j, without the user's codes for missing values.
    pub(super) fn column(&self, j: usize, codes: &Codes<'_>) -> Values {
        match self.texts.get(&j) {
            Some(texts) => Values::Texts(texts.cleaned(codes)),
            None => {
                let numbers = self.numbers.column(j - self.texts.range(..j).count());
                Values::Numbers(numbers.into_iter().map(|it| codes.cleared(it)).collect())
            }
        }
    }
}

impl Values {
    /// `advice` ends the message if they are not numbers.
    pub(super) fn into_numbers(self, name: &str, advice: &str) -> Result<Vec<f64>> {
        match self {
            Self::Numbers(numbers) => Ok(numbers),
            // A column with no value at all may have any type.
            Self::Texts(texts) if texts.distinct.is_empty() => Ok(texts.by_row(&[])),
            Self::Texts(texts) => {
                let (name, first) = (quoted(name), quoted(&texts.distinct[0]));
                bail!("the column {name} holds text such as {first}, {advice}")
            }
        }
    }
}

/// Refuses a value that is too large, or that is missing and may not be.
pub(super) fn check_value(value: f64, row: usize, name: &str, selection: &Selection) -> Result<()> {
    match value {
        _ if value.abs() <= LARGEST => Ok(()),
        _ if !value.is_nan() => Err(fault_at(row, name, &format!("is {value:?}, {TOO_LARGE}"))),
        _ if selection.missing != Missing::Error => Ok(()),
        _ => Err(fault_at(row, name, &format!("is NaN, {}", selection.fault_of_missing()))),
    }
}

pub(super) fn fault_at(row: usize, name: &str, fault: &str) -> Error {
    Error::Input(format!("row {row}, from 0, of the column {} {fault}", quoted(name)))
}
