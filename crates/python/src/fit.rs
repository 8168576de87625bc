//! A fit, from the estimators' parameters.

use std::collections::BTreeMap;

use eht_fit::{FitSettings, Folds, Ridge};
use eht_model::{FittedTable, SavedModel, Settings, summary};
use eht_problems::family;
use eht_report::canvas::Drawing;
use eht_tables::{Reading, Selection};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::call::Call;
use crate::keywords::Keywords;
use crate::messages::{Remark, about_the_table, as_keyword, exception};
use crate::model::Model;
use crate::table::{OwnedTable, PyTable};

/// The models of each size. It holds none of the data.
#[pyclass(frozen, module = "eht._native")]
pub struct Fit {
    fitted: FittedTable,
    /// The notes and the warnings, on the table and then on the fit.
    #[pyo3(get)]
    remarks: Vec<Remark>,
}

#[pyfunction]
pub fn fit(table: PyTable<'_>, keywords: Keywords<'_>, show: &Bound<'_, PyAny>) -> PyResult<Fit> {
    let table = OwnedTable::new(table)?;
    let mut settings = settings(&keywords)?.resolve().map_err(exception)?;
    Call::new().run(show, keywords.count("threads")?, move |control| {
        table.lend_to(|data| {
            control.report(&"scaling the table", 0, 0);
            settings.control = control;
            let table =
                eht_tables::table_of_frame(data, &settings.columns).map_err(about_the_table)?;
            let mut remarks: Vec<Remark> = table.diagnostics.iter().map(Remark::from).collect();
            let fitted = FittedTable::new(table, &settings).map_err(about_the_table)?;
            remarks.extend(summary::diagnostics(&fitted).iter().map(Remark::from));
            Ok(Fit { fitted, remarks })
        })
    })
}

fn fit_settings(keywords: &Keywords<'_>) -> PyResult<FitSettings> {
    let ridge = match keywords.text("ridge") {
        Ok(Some(word)) if word == "auto" => Some(Ridge::Tuned),
        _ => keywords.get("ridge", "a number or \"auto\"")?.map(Ridge::Given),
    };
    Ok(FitSettings {
        prefers_prediction: true,
        select: keywords.parsed("select")?,
        size: keywords.count("size")?,
        lambda: keywords.number("lam")?,
        max_size: keywords.count("max_size")?,
        folds: keywords.count("cv")?.map(Folds::from),
        seed: keywords.seed("random_state")?,
        ridge,
        no_intercept: keywords.flag("fit_intercept")? == Some(false),
        beam: keywords.count("beam")?,
        prove: keywords.flag("prove")? == Some(true),
        max_seconds: keywords.number("max_seconds")?,
        weights_are: keywords.parsed("weights_are")?,
        independent: keywords.flag("independent")? == Some(true),
        intervals: keywords.flag("intervals")? == Some(true),
    })
}

fn settings(keywords: &Keywords<'_>) -> PyResult<Settings> {
    let (na, not_na) = (keywords.texts("na")?, keywords.texts("not_na")?);
    let columns = Selection {
        positive: keywords.text("positive")?,
        drop: keywords.texts("drop")?,
        categorical: keywords.texts("categorical")?,
        subject: keywords.text("subject")?,
        order: keywords.text("order")?,
        references: keywords.get("reference", "pairs of a column and a level")?.unwrap_or_default(),
        missing: keywords.parsed("missing")?.unwrap_or_default(),
        reading: Reading { na, not_na, ..Reading::default() },
        spelling: Some(as_keyword),
        ..Selection::default()
    };
    let bounds = |name: &str| -> PyResult<Vec<eht_model::Bound>> {
        let pairs: Vec<(Option<String>, f64)> =
            keywords.get(name, "pairs of a column and a number")?.unwrap_or_default();
        Ok(pairs.into_iter().map(|(column, value)| eht_model::Bound { column, value }).collect())
    };
    let mut loss_parameters = BTreeMap::new();
    for (parameter, _) in family::all_parameters() {
        loss_parameters.extend(
            keywords.number(parameter.name)?.map(|value| (parameter.name.to_owned(), value)),
        );
    }
    Ok(Settings {
        columns,
        fit: fit_settings(keywords)?,
        loss: keywords.text("loss")?,
        exposure: keywords.text("exposure")?,
        time: keywords.text("time")?,
        loss_parameters,
        whole_categories: keywords.flag("whole_categories")? == Some(true),
        groups: keywords.get("groups", "lists of columns")?.unwrap_or_default(),
        keep: keywords.texts("keep")?,
        lower: bounds("lower")?,
        upper: bounds("upper")?,
        ..Settings::default()
    })
}

#[pymethods]
impl Fit {
    /// What predicts, and what a model's file holds.
    fn model(&self, keywords: Keywords<'_>) -> PyResult<Model> {
        Ok(Model(SavedModel::new(&self.fitted).with_class_type(keywords.parsed("class_type")?)))
    }

    /// Each column of the selected model, with its standardised coefficient or the norm of several.
    fn effects(&self) -> Vec<(String, f64)> {
        let terms = summary::terms(&self.fitted, self.fitted.path.selected());
        terms.into_iter().map(|term| (term.name, term.standardised)).collect()
    }

    /// The name of each category, and those of its columns.
    fn categories(&self) -> Vec<(&str, Vec<String>)> {
        let encoding = &self.fitted.encoding;
        let named = |(name, columns): (_, std::ops::Range<usize>)| {
            (name, columns.map(|j| encoding.name(j)).collect())
        };
        encoding.categories().into_iter().map(named).collect()
    }

    /// The name of each column that has a flag for missing values, and the name of that flag.
    fn flags(&self) -> Vec<(&str, String)> {
        self.fitted.encoding.flags()
    }

    fn json(&self) -> String {
        summary::json(&self.fitted)
    }

    fn text(&self, details: bool) -> String {
        summary::text(&self.fitted, details)
    }

    /// What a `Plot` is drawn from, which can be pickled.
    fn plot_data(&self) -> Vec<u8> {
        postcard::to_stdvec(&summary::by_name(&self.fitted)).expect("every list has a length")
    }
}

/// The figure of a fit's path.
#[pyclass(frozen, module = "eht._native")]
pub struct Plot(Drawing);

#[pymethods]
impl Plot {
    #[new]
    fn new(data: &[u8]) -> PyResult<Self> {
        let fault = |_| {
            PyValueError::new_err("another release of eht pickled this plot; fit again to draw it")
        };
        Ok(Self(eht_report::fitted::figure(&postcard::from_bytes(data).map_err(fault)?)))
    }

    fn svg(&self) -> &str {
        &self.0.svg
    }

    fn pdf(&self) -> PyResult<Vec<u8>> {
        self.0.pdf().map_err(PyRuntimeError::new_err)
    }
}
