//! A study's results, as columns for data frames and lines for plots.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use eht_report::on_request::Selection;
use eht_report::{Cell, tidy_table};
use eht_results::{CaseResults, Plot, ReportChoices, SolverResults};
use numpy::{IntoPyArray, PyArray1};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use pythonize::pythonize;

use crate::call::Call;
use crate::keywords::Keywords;
use crate::messages::exception;

type Vector<'py> = Bound<'py, PyArray1<f64>>;
/// A figure's name, caption and SVG.
type Figure = (String, String, String);

#[pyclass(frozen, module = "eht._native")]
pub struct Results(Arc<eht_results::Results>);

#[pymethods]
impl Results {
    #[new]
    fn new(folder: PathBuf, show: &Bound<'_, PyAny>) -> PyResult<Self> {
        Call::new().run(show, None, move |_| Ok(Self(Arc::new(eht::read_results(&folder)?))))
    }

    /// The named columns of `eht export`. One of numbers alone is an array, and any other a list.
    fn runs<'py>(&self, show: &Bound<'py, PyAny>) -> PyResult<Vec<(String, Bound<'py, PyAny>)>> {
        let (results, py) = (Arc::clone(&self.0), show.py());
        let (header, columns) = Call::new().run(show, None, move |_| {
            let (header, rows) = tidy_table(&results);
            let mut columns = vec![Vec::new(); header.len()];
            for row in rows {
                columns.iter_mut().zip(row).for_each(|(column, cell)| column.push(cell));
            }
            Ok((header, columns))
        })?;
        let converted = |cells: Vec<Cell>| {
            let number = |cell: &Cell| if let Cell::Number(it) = cell { Some(*it) } else { None };
            let object = |cell: Cell| match cell {
                Cell::Number(number) => number.into_bound_py_any(py),
                Cell::Text(text) | Cell::Copied(text) => text.into_bound_py_any(py),
            };
            match cells.iter().map(number).collect::<Option<Vec<f64>>>() {
                Some(numbers) => Ok(numbers.into_pyarray(py).into_any()),
                None => cells
                    .into_iter()
                    .map(object)
                    .collect::<PyResult<Vec<_>>>()?
                    .into_bound_py_any(py),
            }
        };
        header.into_iter().zip(columns).map(|(name, cells)| Ok((name, converted(cells)?))).collect()
    }

    /// The iterates of each run, and every curve of all runs end to end, with NaN where a run lacks it.
    fn curves<'py>(&self, py: Python<'py>) -> (Vec<usize>, BTreeMap<&str, Vector<'py>>) {
        let (mut lengths, mut total, mut all) = (Vec::new(), 0, BTreeMap::<&str, Vec<f64>>::new());
        for (solver, trial) in self.each_run() {
            let mut length = 0;
            for (name, trace) in solver.traces.iter().filter(|(_, it)| it.coordinates.is_none()) {
                let (curve, row) = (all.entry(name).or_default(), &trace.rows[trial]);
                curve.resize(total, f64::NAN);
                curve.extend(row);
                length = length.max(row.len());
            }
            lengths.push(length);
            total += length;
        }
        all.values_mut().for_each(|curve| curve.resize(total, f64::NAN));
        (lengths, all.into_iter().map(|(name, curve)| (name, curve.into_pyarray(py))).collect())
    }

    /// The last point of each run.
    fn points<'py>(&self, py: Python<'py>) -> Vec<Vector<'py>> {
        let point = |(solver, trial): (&SolverResults, usize)| {
            solver.measures.matrix("x").map_or(Vec::new(), |all| all.row(trial).to_vec())
        };
        self.each_run().map(|run| point(run).into_pyarray(py)).collect()
    }

    /// The report's findings as text, and its figures.
    fn report(&self, show: &Bound<'_, PyAny>) -> PyResult<(String, Vec<Figure>)> {
        let results = Arc::clone(&self.0);
        Call::new().run(show, None, move |_| {
            let report = eht_paper::report(&results, &Default::default())?;
            let (text, figures) =
                (report.text(), report.sections.into_iter().flat_map(|it| it.figures));
            Ok((text, figures.map(|it| (it.name, it.caption, it.drawing.svg)).collect()))
        })
    }

    /// The lines of one of the report's figures.
    fn figure<'py>(
        &self,
        py: Python<'py>,
        name: &str,
        keywords: Keywords<'py>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (_, choices) = chosen(&keywords)?;
        let report = py.detach(|| eht_paper::report(&self.0, &choices)).map_err(exception)?;
        let figures = report.sections.into_iter().flat_map(|it| it.figures);
        let charts =
            BTreeMap::from_iter(figures.filter_map(|it| Some((it.name, it.drawing.plotted?))));
        let Some(chart) = charts.get(name) else {
            let names = Vec::from_iter(charts.into_keys()).join(", ");
            return Err(PyValueError::new_err(format!(
                "there is no chart of lines named {name:?}; they are {names}"
            )));
        };
        Ok(pythonize(py, chart)?)
    }

    /// A measure against a key, for each value of the other keys.
    fn charts<'py>(
        &self,
        py: Python<'py>,
        x: String,
        y: String,
        keywords: Keywords<'py>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (selection, choices) = chosen(&keywords)?;
        let charts = py.detach(|| selection.charts(&self.0, &choices, &Plot { x, y }));
        Ok(pythonize(py, &charts.map_err(exception)?)?)
    }

    /// Each solver's averages on each case.
    fn averages<'py>(
        &self,
        py: Python<'py>,
        keywords: Keywords<'py>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (selection, choices) = chosen(&keywords)?;
        Ok(pythonize(py, &py.detach(|| selection.rows(&self.0, &choices)).map_err(exception)?)?)
    }

    fn latex(&self, py: Python<'_>, keywords: Keywords<'_>) -> PyResult<String> {
        let (selection, choices) = chosen(&keywords)?;
        py.detach(|| selection.latex(&self.0, &choices)).map_err(exception)
    }
}

fn chosen(keywords: &Keywords<'_>) -> PyResult<(Selection, ReportChoices)> {
    Ok((
        keywords.parsed("cases")?.unwrap_or_default(),
        keywords.parsed("choices")?.unwrap_or_default(),
    ))
}

impl Results {
    /// Each run's solver and the place of its trial, in the order of the tidy table.
    fn each_run(&self) -> impl Iterator<Item = (&SolverResults, usize)> {
        let cases = self.0.studies.iter().flat_map(|study| &study.cases);
        cases.flat_map(|CaseResults { solvers, trials, .. }| {
            solvers.iter().flat_map(|solver| (0..trials.len()).map(move |trial| (solver, trial)))
        })
    }
}
