//! A table from Python, as `eht-tables` takes it.

use std::collections::BTreeMap;

use eht_linalg::Matrix;
use eht_tables::{Frame, NamedColumn, TextKind, Texts, Values};
use pyo3::prelude::*;

use crate::arrays::{Dense, Sparse, Vector};

/// The fields of `Table` in `_tables.py`.
#[derive(FromPyObject)]
pub struct PyTable<'py> {
    names: Option<Vec<String>>,
    numbers: Bound<'py, PyAny>,
    texts: BTreeMap<usize, PyTexts<'py>>,
    target: Option<(String, PyValues<'py>)>,
    times: Option<(String, PyValues<'py>)>,
    weights: Option<Vector<'py, f64>>,
    subjects: Option<(String, PyValues<'py>)>,
    splits: Option<Vec<[Vector<'py, usize>; 2]>>,
}

/// A negative place is a missing value.
#[derive(FromPyObject)]
struct PyTexts<'py> {
    distinct: Vec<String>,
    places: Vector<'py, i64>,
    kind: String,
}

#[derive(FromPyObject)]
enum PyValues<'py> {
    Numbers(Vector<'py, f64>),
    Texts(PyTexts<'py>),
}

/// A table that another thread may read.
pub struct OwnedTable {
    /// If there is one, it stands in for the numbers of `rest`.
    dense: Option<Dense>,
    rest: Frame<'static>,
}

impl OwnedTable {
    pub fn new(table: PyTable<'_>) -> PyResult<Self> {
        let (dense, numbers) = match table.numbers.hasattr("indptr")? {
            true => (None, table.numbers.extract::<Sparse>()?.copied()?),
            false => (
                Some(table.numbers.extract()?),
                Matrix::Dense(ndarray::Array2::zeros((0, 0)).into()),
            ),
        };
        let column = |(name, values)| match values {
            PyValues::Numbers(array) => {
                NamedColumn { name, values: Values::Numbers(array.as_array().to_vec()) }
            }
            PyValues::Texts(texts) => NamedColumn { name, values: Values::Texts(texts.into()) },
        };
        let weights = |array| column(("sample_weight".to_owned(), PyValues::Numbers(array)));
        let split = |both: [Vector<'_, usize>; 2]| both.map(|rows| rows.as_array().to_vec());
        let mut rest = Frame::new(numbers);
        rest.names = table.names;
        rest.texts = table.texts.into_iter().map(|(j, texts)| (j, texts.into())).collect();
        (rest.target, rest.times) = (table.target.map(column), table.times.map(column));
        rest.subjects = table.subjects.map(column);
        rest.weights = table.weights.map(weights);
        rest.splits = table.splits.map(|splits| splits.into_iter().map(split).collect());
        Ok(Self { dense, rest })
    }

    pub fn lend_to<T>(self, work: impl FnOnce(Frame<'_>) -> T) -> T {
        let Self { dense, rest } = self;
        match &dense {
            Some(dense) => work(rest.with_numbers(dense.view())),
            None => work(rest),
        }
    }
}

impl From<PyTexts<'_>> for Texts {
    fn from(PyTexts { distinct, places, kind }: PyTexts<'_>) -> Self {
        let places = places.as_array().iter().map(|&place| place.try_into().ok()).collect();
        let kind = match &*kind {
            "category" => TextKind::Category,
            "ordered" => TextKind::OrderedCategory,
            "dates" => TextKind::Dates,
            _ => TextKind::Text,
        };
        Self { distinct, places, kind }
    }
}
