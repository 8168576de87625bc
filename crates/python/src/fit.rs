//! A fit, from the estimators' parameters.

use eht_fit::{Folds, Proof, Select};
use eht_model::{FittedTable, Ridge, SavedModel, Settings};
use eht_problems::family;
use eht_report::FittedPath;
use eht_summary::FitSummary;
use eht_tables::{Reading, Selection, Table};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::call::Call;
use crate::keywords::Keywords;
use crate::messages::{about_the_table, as_keyword, exception};
use crate::model::{MISSING, Model};
use crate::table::{OwnedTable, PyTable};

const RULES: [(&str, Select); 6] = [
    ("predict", Select::Predict),
    ("ebic", Select::Ebic),
    ("bic", Select::Bic),
    ("aic", Select::Aic),
    ("cv", Select::Cv),
    ("cv1se", Select::Cv1se),
];

/// The models of each size. It holds none of the data.
#[pyclass(frozen, module = "eht._native")]
pub struct Fit {
    fitted: FittedTable,
    settings: Settings,
    /// The notes and the warnings, on the table and then on the fit.
    #[pyo3(get)]
    remarks: Vec<String>,
}

#[pyfunction]
pub fn fit(table: PyTable<'_>, keywords: Keywords<'_>, show: &Bound<'_, PyAny>) -> PyResult<Fit> {
    let (table, mut settings) = (OwnedTable::new(table)?, settings(&keywords)?);
    let selection = settings.selection().map_err(exception)?;
    Call::new().run(show, keywords.count("threads")?, move |control| {
        table.lend_to(|data| {
            control.report(&"scaling the table", 0, 0);
            settings.control = control;
            let table = Table::from_memory(data, &selection).map_err(about_the_table)?;
            // The first says what was read, which the caller knows.
            let mut remarks: Vec<String> = table.remarks().skip(1).collect();
            let fitted = FittedTable::new(table, &settings).map_err(about_the_table)?;
            remarks.extend(FitSummary { fitted: &fitted, settings: &settings }.remarks());
            Ok(Fit { fitted, settings, remarks })
        })
    })
}

fn settings(keywords: &Keywords<'_>) -> PyResult<Settings> {
    let columns = Selection {
        positive: keywords.text("positive")?,
        drop: keywords.texts("drop")?,
        categorical: keywords.texts("categorical")?,
        missing: keywords.choice("missing", &MISSING)?.unwrap_or_default(),
        reading: Reading { na: keywords.texts("na")?, ..Reading::default() },
        spelling: Some(as_keyword),
        ..Selection::default()
    };
    let ridge = match keywords.text("ridge") {
        Ok(Some(word)) if word == "auto" => Some(Ridge::Tuned),
        _ => keywords.get("ridge", "a number or \"auto\"")?.map(Ridge::Given),
    };
    let (proves, max_seconds) =
        (keywords.flag("prove")? == Some(true), keywords.number("max_seconds")?);
    if max_seconds.is_some() && !proves {
        return Err(PyValueError::new_err("max_seconds limits a proof, so it needs prove=True"));
    }
    let max_size = keywords.count("max_size")?;
    let select = match (
        keywords.count("size")?,
        keywords.number("lam")?,
        keywords.choice("select", &RULES)?,
    ) {
        (Some(size), None, None) if max_size.is_none() => Select::Size(size),
        (None, Some(lambda), None) if max_size.is_none() => Select::Lambda(lambda),
        (None, None, Some(rule)) => rule,
        // Models for prediction have no tuned ridge and no proofs.
        (None, None, None) if ridge == Some(Ridge::Tuned) => Select::Cv,
        (None, None, None) if proves => Select::Ebic,
        (None, None, None) => Select::Predict,
        _ => {
            return Err(PyValueError::new_err(
                "size and lam go with neither each other, select nor max_size",
            ));
        }
    };
    let (folds, seed) = (keywords.count("cv")?, keywords.seed("random_state")?.unwrap_or(1));
    let validates = folds.is_some()
        || ridge == Some(Ridge::Tuned)
        || matches!(select, Select::Cv | Select::Cv1se | Select::Predict);
    let bounds = |name: &str| -> PyResult<Vec<eht_model::Bound>> {
        let pairs: Vec<(Option<String>, f64)> =
            keywords.get(name, "pairs of a column and a number")?.unwrap_or_default();
        Ok(pairs.into_iter().map(|(column, value)| eht_model::Bound { column, value }).collect())
    };
    Ok(Settings {
        columns,
        family: keywords.text("loss")?.as_deref().and_then(family::named),
        exposure: keywords.text("exposure")?,
        time: keywords.text("time")?,
        huber_delta: keywords.number("huber_delta")?,
        whole_categories: keywords.flag("whole_categories")? == Some(true),
        groups: keywords.get("groups", "lists of columns")?.unwrap_or_default(),
        select: Some(select),
        max_size,
        folds: validates.then(|| Folds::random(folds, seed)),
        keep: keywords.texts("keep")?,
        lower: bounds("lower")?,
        upper: bounds("upper")?,
        ridge,
        no_intercept: keywords.flag("fit_intercept")? == Some(false),
        beam: keywords.count("beam")?,
        proof: proves.then(|| Proof::Full { max_seconds: max_seconds.unwrap_or(f64::INFINITY) }),
        ..Settings::default()
    })
}

#[pymethods]
impl Fit {
    /// What predicts, and what a model's file holds.
    fn model(&self) -> Model {
        Model(SavedModel::new(&self.fitted))
    }

    /// The name of each category, and those of its columns.
    fn categories(&self) -> Vec<(&str, Vec<String>)> {
        let encoding = &self.fitted.encoding;
        let named = |(name, columns): (_, std::ops::Range<usize>)| {
            (name, columns.map(|j| encoding.name(j)).collect())
        };
        encoding.categories().into_iter().map(named).collect()
    }

    fn json(&self) -> String {
        self.summary().json()
    }

    fn text(&self, details: bool) -> String {
        self.summary().text(details)
    }

    /// What a `Plot` is drawn from, which can be pickled.
    fn plot_data(&self) -> Vec<u8> {
        postcard::to_stdvec(&self.summary().by_name()).expect("every list has a length")
    }
}

impl Fit {
    fn summary(&self) -> FitSummary<'_> {
        FitSummary { fitted: &self.fitted, settings: &self.settings }
    }
}

/// The figure of a fit's path.
#[pyclass(frozen, module = "eht._native")]
pub struct Plot(FittedPath);

#[pymethods]
impl Plot {
    #[new]
    fn new(data: &[u8]) -> PyResult<Self> {
        let fault = |_| {
            PyValueError::new_err("another release of eht pickled this plot; fit again to draw it")
        };
        postcard::from_bytes(data).map(Self).map_err(fault)
    }

    fn svg(&self) -> String {
        self.0.svg()
    }

    fn pdf(&self) -> PyResult<Vec<u8>> {
        self.0.pdf().map_err(PyRuntimeError::new_err)
    }
}
