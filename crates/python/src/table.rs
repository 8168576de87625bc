//! A table from Python, as `eht-tables` takes it.

use std::collections::BTreeMap;

use eht_problems::{DenseView, ForeignMatrix};
use eht_tables::{Features, InMemory, NamedColumn, TextKind, Texts, Values};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use crate::arrays::{Dense, Sparse};

/// The fields of `Table` in `_tables.py`.
#[derive(FromPyObject)]
pub struct PyTable<'py> {
    names: Option<Vec<String>>,
    numbers: Bound<'py, PyAny>,
    texts: BTreeMap<usize, PyTexts<'py>>,
    target: Option<(String, PyValues<'py>)>,
    times: Option<(String, PyValues<'py>)>,
    weights: Option<PyReadonlyArray1<'py, f64>>,
    folds: Option<PyReadonlyArray1<'py, f64>>,
}

/// A negative place is a missing value.
#[derive(FromPyObject)]
struct PyTexts<'py> {
    distinct: Vec<String>,
    places: PyReadonlyArray1<'py, i64>,
    kind: String,
}

#[derive(FromPyObject)]
enum PyValues<'py> {
    Numbers(PyReadonlyArray1<'py, f64>),
    Texts(PyTexts<'py>),
}

/// A table that another thread may read.
pub struct OwnedTable {
    /// If there is one, it stands in for the numbers of `rest`.
    dense: Option<Dense>,
    rest: InMemory<'static>,
}

impl OwnedTable {
    pub fn new(table: PyTable<'_>) -> PyResult<Self> {
        let (dense, numbers) = match table.numbers.hasattr("indptr")? {
            true => (None, Features::Sparse(table.numbers.extract::<Sparse>()?.copied()?)),
            false => (
                Some(table.numbers.extract()?),
                Features::Dense(ndarray::Array2::zeros((0, 0)).into()),
            ),
        };
        let vector = |array: PyReadonlyArray1<'_, f64>| array.as_array().to_vec();
        let column = |(name, values)| match values {
            PyValues::Numbers(array) => {
                NamedColumn { name, values: Values::Numbers(vector(array)) }
            }
            PyValues::Texts(texts) => NamedColumn { name, values: Values::Texts(texts.into()) },
        };
        let rest = InMemory {
            names: table.names,
            numbers,
            texts: table.texts.into_iter().map(|(j, texts)| (j, texts.into())).collect(),
            target: table.target.map(column),
            times: table.times.map(column),
            weights: table.weights.map(vector),
            folds: table.folds.map(vector),
        };
        Ok(Self { dense, rest })
    }

    pub fn lend_to<T>(self, work: impl FnOnce(InMemory<'_>) -> T) -> T {
        let Self { dense, rest } = self;
        match dense.as_ref().map(Dense::view) {
            Some(DenseView::Double(view)) => {
                work(InMemory { numbers: Features::Dense(view.into()), ..rest })
            }
            Some(DenseView::Single(view)) => {
                work(InMemory { numbers: Features::Float32(view.into()), ..rest })
            }
            None => work(rest),
        }
    }
}

impl From<PyTexts<'_>> for Texts {
    fn from(PyTexts { distinct, places, kind }: PyTexts<'_>) -> Self {
        let places = places.as_array().iter().map(|&place| place.try_into().ok()).collect();
        let kind = match &*kind {
            "category" => TextKind::Category,
            "dates" => TextKind::Dates,
            _ => TextKind::Text,
        };
        Self { distinct, places, kind }
    }
}
