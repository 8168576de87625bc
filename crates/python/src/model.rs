//! A saved model, and its predictions.

use std::collections::BTreeMap;
use std::path::PathBuf;

use eht_model::summary::diagnostics_of_predictions;
use eht_model::{Entry, Numbers, PredictSettings, Prediction, Predictor, SavedModel};
use eht_tables::{Label, Missing, Reading, TableSource};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::types::PyType;

use crate::call::Call;
use crate::keywords::Keywords;
use crate::messages::{Remark, about_the_table, as_keyword, exception};
use crate::table::{OwnedTable, PyTable};

#[pyclass(frozen, module = "eht._native")]
pub struct Model(pub SavedModel);

/// The numbers lie row after row. A row that is left out for a missing value has NaN.
#[derive(IntoPyObject)]
struct Predicted<'py> {
    values: Bound<'py, PyArray1<f64>>,
    scores: Bound<'py, PyArray1<f64>>,
    measures: BTreeMap<&'static str, f64>,
    remarks: Vec<Remark>,
}

#[derive(IntoPyObject)]
enum Class {
    Number(f64),
    Text(String),
}

/// The intercept, and each coefficient by name. Each has a number for each class, or else one.
type Coefficients = (Vec<f64>, Vec<(String, Vec<f64>)>);

#[pymethods]
impl Model {
    #[new]
    fn new(json: &str) -> PyResult<Self> {
        SavedModel::parse(json).map(Self).map_err(exception)
    }

    #[staticmethod]
    fn read(path: PathBuf) -> PyResult<Self> {
        let read = || {
            let model = SavedModel::read(&path)?;
            // A damaged file is refused now, and not at its first prediction.
            Predictor::new(&model, None)?;
            Ok(Self(model))
        };
        read().map_err(|error: eht_io::Error| exception(error.within(path.display())))
    }

    fn write(&self, path: PathBuf) -> PyResult<()> {
        eht_io::save(&path, self.0.json().as_bytes()).map_err(exception)
    }

    fn json(&self) -> String {
        self.0.json()
    }

    #[getter]
    fn loss(&self) -> &str {
        self.0.loss()
    }

    #[getter]
    fn classes(&self) -> Vec<Class> {
        let class = |label: &Label| match label {
            Label::Number(number) => Class::Number(*number),
            Label::Text(text) => Class::Text(text.clone()),
        };
        self.0.classes().into_iter().map(class).collect()
    }

    #[getter]
    fn class_type(&self) -> Option<String> {
        self.0.class_type().map(|it| format!("{it:?}").to_lowercase())
    }

    #[getter]
    fn selected_size(&self) -> usize {
        self.0.selected_size()
    }

    #[getter]
    fn sizes(&self) -> Vec<usize> {
        self.0.path().iter().map(|entry| entry.size).collect()
    }

    fn coefficients(&self, size: usize) -> Option<Coefficients> {
        let Entry { intercept, coefficients, .. } =
            self.0.path().iter().find(|it| it.size == size)?;
        let all = |numbers: &Numbers| match numbers {
            Numbers::One(number) => vec![*number],
            Numbers::ByClass(numbers) => numbers.clone(),
        };
        let named = coefficients.iter().map(|(name, numbers)| (name.clone(), all(numbers)));
        Some((all(intercept), named.collect()))
    }

    fn __reduce__<'py>(this: &Bound<'py, Self>) -> (Bound<'py, PyType>, (String,)) {
        (this.get_type(), (this.get().json(),))
    }

    fn predict<'py>(
        this: Py<Self>,
        table: PyTable<'py>,
        keywords: Keywords<'py>,
        show: &Bound<'py, PyAny>,
    ) -> PyResult<Predicted<'py>> {
        let (table, size) = (OwnedTable::new(table)?, keywords.count("size")?);
        let missing = keywords.parsed("missing")?.unwrap_or(this.get().0.missing());
        let time = keywords.number("at")?;
        let unseen = keywords.parsed("unseen")?.unwrap_or_default();
        let settings = PredictSettings {
            missing: Some(missing),
            unseen,
            reading: Reading { not_na: keywords.texts("not_na")?, ..Reading::default() },
            spelling: Some(as_keyword),
            ..Default::default()
        };
        let (values, scores, measures, remarks) = Call::new().run(show, Some(1), move |_| {
            let predictor = Predictor::new(&this.get().0, size).and_then(|predictor| match time {
                Some(time) => predictor.at(time, settings.spelling),
                None => Ok(predictor),
            });
            let predictor = predictor.map_err(|it| it.within("the model"))?;
            let predictions = table
                .lend_to(|data| predictor.predict(TableSource::Memory(Box::new(data)), &settings));
            let predictions = predictions.map_err(about_the_table)?;
            let drops = missing == Missing::Drop;
            let gathered = |part: for<'p> fn(&'p Prediction<'_>) -> &'p [f64]| -> Vec<f64> {
                let mut all = Vec::new();
                for row in &predictions.rows {
                    let is_kept = row.is_complete || !drops;
                    all.extend(part(row).iter().map(|&it| if is_kept { it } else { f64::NAN }));
                }
                all
            };
            let measures =
                predictions.assessment.iter().flat_map(|it| it.measures.clone()).collect();
            let diagnostics = diagnostics_of_predictions(&predictions, drops, unseen);
            let remarks = diagnostics.iter().map(Remark::from).collect();
            Ok((gathered(|row| &row.values), gathered(|row| &row.scores), measures, remarks))
        })?;
        let [values, scores] = [values, scores].map(|it| it.into_pyarray(show.py()));
        Ok(Predicted { values, scores, measures, remarks })
    }
}
