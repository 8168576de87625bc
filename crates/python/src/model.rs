//! A saved model, and its predictions.

use std::collections::BTreeMap;
use std::path::PathBuf;

use eht_io::write_atomically;
use eht_model::{PredictSettings, Prediction, SavedModel};
use eht_summary::remarks_on_predictions;
use eht_tables::{Missing, TableSource, Unseen};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::types::PyType;

use crate::call::Call;
use crate::keywords::Keywords;
use crate::messages::{about_the_table, as_keyword, exception};
use crate::table::{OwnedTable, PyTable};

pub const MISSING: [(&str, Missing); 3] =
    [("error", Missing::Error), ("drop", Missing::Drop), ("mean", Missing::Mean)];
const UNSEEN: [(&str, Unseen); 2] = [("error", Unseen::Error), ("mean", Unseen::Mean)];

#[pyclass(frozen, module = "eht._native")]
pub struct Model(pub SavedModel);

/// The numbers lie row after row. A row that is left out for a missing value has NaN.
#[derive(IntoPyObject)]
struct Predicted<'py> {
    values: Bound<'py, PyArray1<f64>>,
    scores: Bound<'py, PyArray1<f64>>,
    measures: BTreeMap<&'static str, f64>,
    remarks: Vec<String>,
}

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
            model.predictor(None)?;
            Ok(Self(model))
        };
        read().map_err(|error: eht_io::Error| exception(error.within(path.display())))
    }

    fn write(&self, path: PathBuf) -> PyResult<()> {
        write_atomically(&path, |file| std::fs::write(file, self.0.json())).map_err(exception)
    }

    fn json(&self) -> String {
        self.0.json()
    }

    fn selected_json(&self) -> String {
        self.0.selected_json()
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
        let missing = keywords.choice("missing", &MISSING)?.unwrap_or(this.get().0.missing());
        let unseen = keywords.choice("unseen", &UNSEEN)?.unwrap_or_default();
        let settings = PredictSettings {
            missing: Some(missing),
            unseen,
            spelling: Some(as_keyword),
            ..Default::default()
        };
        let (values, scores, measures, remarks) = Call::new().run(show, Some(1), move |_| {
            let predictor = this.get().0.predictor(size).map_err(|it| it.within("the model"))?;
            let predictions =
                table.lend_to(|data| predictor.predict(TableSource::Memory(&data), &settings));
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
            let remarks = remarks_on_predictions(&predictions, drops, unseen);
            Ok((gathered(|row| &row.values), gathered(|row| &row.scores), measures, remarks))
        })?;
        let [values, scores] = [values, scores].map(|it| it.into_pyarray(show.py()));
        Ok(Predicted { values, scores, measures, remarks })
    }
}
