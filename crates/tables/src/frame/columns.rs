//! The columns of a frame, by name and by place.

use std::collections::{BTreeMap, BTreeSet};

use eht_io::{Result, bail, ensure};
use eht_linalg::Matrix;

use super::origin::Origin;
use super::texts::Texts;
use super::values::{NamedColumn, Values};
use crate::encoding::Naming;
use crate::missing::Codes;
use crate::names::{self, quoted};
use crate::selection::Selection;

/// The columns to fit or to predict from, and the vectors that go with their rows.
#[derive(Clone, Debug)]
pub struct Frame<'a> {
    /// The name of each column. Without any they are 1, 2, …, as in a file of arrays.
    pub names: Option<Vec<String>>,
    /// The columns of numbers, in their order. NaN is a missing value.
    pub numbers: Matrix<'a>,
    /// The other columns, by their places among all.
    pub texts: BTreeMap<usize, Texts>,
    /// The response.
    pub target: Option<NamedColumn>,
    /// The rows' exposures or survival times, unless one of the columns has them.
    pub times: Option<NamedColumn>,
    /// The rows' weights.
    pub weights: Option<NamedColumn>,
    /// Any values, which are equal within a fold.
    pub folds: Option<NamedColumn>,
    /// Any values, which are equal within a subject, unless one of the columns has them.
    pub subjects: Option<NamedColumn>,
    /// Numbers or dates that put the rows in time order, likewise.
    pub order: Option<NamedColumn>,
    /// In place of folds, the rows that each split trains on and those that it holds out.
    pub splits: Option<Vec<[Vec<usize>; 2]>>,
    /// The number of each column, if it has no name and that is not its place from 1.
    pub(crate) indices: Option<Vec<u32>>,
    /// How a model of it is to find its columns, if its names do not say.
    pub(crate) naming: Option<Naming>,
    /// The places of the columns that are no candidates.
    pub(crate) unused: BTreeSet<usize>,
    pub(crate) origin: Origin,
}

impl<'a> Frame<'a> {
    /// A matrix alone.
    pub fn new(numbers: Matrix<'a>) -> Self {
        Self {
            names: None,
            numbers,
            texts: BTreeMap::new(),
            target: None,
            times: None,
            weights: None,
            folds: None,
            subjects: None,
            order: None,
            splits: None,
            indices: None,
            naming: None,
            unused: BTreeSet::new(),
            origin: Origin::default(),
        }
    }

    /// The same, with other columns of numbers.
    pub fn with_numbers(self, numbers: Matrix<'_>) -> Frame<'_> {
        let Self { names, texts, target, times, weights, folds, subjects, order, splits, .. } =
            self;
        Frame {
            names,
            texts,
            target,
            times,
            weights,
            folds,
            subjects,
            order,
            splits,
            ..Frame::new(numbers)
        }
    }

    /// Its rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        let (rows, columns) = self.numbers.shape();
        (rows, columns + self.texts.len())
    }

    pub(crate) fn check_lengths(&self) -> Result<()> {
        let (rows, width) = self.shape();
        let has_all = self.names.as_ref().is_none_or(|names| names.len() == width);
        ensure!(has_all && self.texts.keys().all(|&j| j < width), "lacks some of its columns");
        let beside =
            [&self.target, &self.times, &self.weights, &self.folds, &self.subjects, &self.order]
                .into_iter()
                .flatten();
        let lengths = beside.map(|it| (it.name.clone(), it.values.len()));
        let of_texts = self.texts.iter().map(|(&j, it)| (self.name(j), it.places.len()));
        for (name, found) in lengths.chain(of_texts) {
            ensure!(found == rows, "has {rows} rows, but there are {found} in {}", quoted(&name));
        }
        Ok(())
    }

    /// The number that column j goes by if it has no name.
    pub(crate) fn index(&self, j: usize) -> u32 {
        self.indices.as_ref().map_or(j as u32 + 1, |indices| indices[j])
    }

    pub(crate) fn name(&self, j: usize) -> String {
        self.names.as_ref().map_or_else(|| self.index(j).to_string(), |names| names[j].clone())
    }

    /// The place of the column of this name.
    pub(crate) fn find(&self, name: &str) -> Result<usize> {
        match &self.names {
            Some(known) => names::find(known, name),
            None => self.find_numbered(name, 1),
        }
    }

    /// The same if the columns are numbered from `first`, whatever their names.
    pub(crate) fn find_numbered(&self, name: &str, first: usize) -> Result<usize> {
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

    /// The place of column j among the numbers, if it is one of them.
    pub(crate) fn place_of_numbers(&self, j: usize) -> usize {
        j - self.texts.range(..j).count()
    }

    pub(crate) fn column(&self, j: usize) -> Values {
        match self.texts.get(&j) {
            Some(texts) => Values::Texts(texts.clone()),
            None => Values::Numbers(self.numbers.column(self.place_of_numbers(j))),
        }
    }

    /// Takes a column out of the candidates, for another role.
    pub(crate) fn take(&mut self, name: &str) -> Result<NamedColumn> {
        let j = self.find(name)?;
        self.unused.insert(j);
        Ok(NamedColumn { name: self.name(j), values: self.column(j) })
    }

    /// Makes a missing value of each of the user's codes, and gives texts the form of a CSV's cells.
    pub(crate) fn clean(&mut self, selection: &Selection) -> Result<()> {
        let codes = Codes::new(&selection.reading.na);
        // A borrowed matrix is copied only if it has a code.
        match &mut self.numbers {
            _ if codes.is_empty() => {}
            Matrix::Dense(matrix) if matrix.iter().any(|&it| codes.has_number(it)) => {
                matrix.mapv_inplace(|it| codes.cleared(it));
            }
            Matrix::Float32(matrix) if matrix.iter().any(|&it| codes.has_single(it)) => {
                matrix.mapv_inplace(|it| if codes.has_single(it) { f32::NAN } else { it });
            }
            Matrix::Sparse(matrix) => {
                selection.check_suits_sparse()?;
                matrix.to_mut().map_inplace(|&it| codes.cleared(it));
            }
            _ => {}
        }
        self.texts.values_mut().for_each(|texts| texts.clean(&codes));
        for column in [&mut self.target, &mut self.times].into_iter().flatten() {
            match &mut column.values {
                Values::Numbers(numbers) => {
                    numbers.iter_mut().for_each(|it| *it = codes.cleared(*it))
                }
                // Labels stay exactly as they are written.
                Values::Texts(texts) => texts.clear(|text| codes.has_text(text)),
            }
        }
        Ok(())
    }
}
