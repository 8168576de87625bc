//! One chart or one table of some results, as Python asks for them.

use std::collections::BTreeMap;

use eht_io::{Result, bail, ensure};
use eht_results::{CaseResults, Plot, ReportChoices, Results, StudyResults};
use serde::{Deserialize, Serialize};

use super::chosen::{ChosenStudy, check};
use super::measures::Measure;
use super::view::StudyView;
use super::{grid, print, trends};
use crate::plotted::Plotted;
use crate::{latex, names};

/// Which cases are meant. What is not given does not narrow them.
#[derive(Default, Deserialize)]
pub struct Selection {
    study: Option<String>,
    family: Option<String>,
    /// Keys of the cases, each with its value.
    at: BTreeMap<String, String>,
}

/// One solver's averages on one case.
#[derive(Serialize)]
pub struct Row {
    family: String,
    grid: Vec<(String, String)>,
    solver: String,
    values: Vec<(String, f64)>,
}

/// A chart at one place of the grid.
#[derive(Serialize)]
pub struct Panel {
    place: String,
    is_percent: bool,
    chart: Plotted,
}

impl Selection {
    /// The study with only these cases.
    fn narrowed(&self, results: &Results, choices: &ReportChoices) -> Result<StudyResults> {
        let study = match (&self.study, &results.studies[..]) {
            (None, [only]) => only,
            (name, all) => {
                let found =
                    all.iter().find(|it| name.as_ref().is_some_and(|name| it.id.is_called(name)));
                let labels = Vec::from_iter(all.iter().map(|it| it.id.label.as_str())).join(", ");
                let Some(study) = found else { bail!("study must be one of {labels}") };
                study
            }
        };
        check(choices, std::slice::from_ref(study))?;
        let is_same = |a: &str, b: &str| {
            a.eq_ignore_ascii_case(b) || a.parse::<f64>().is_ok_and(|a| b.parse() == Ok(a))
        };
        let is_meant = |case: &&CaseResults| {
            let has = |(key, value): (&String, &String)| {
                case.id.grid.iter().any(|it| it.0 == *key && is_same(&it.1, value))
            };
            self.family.as_ref().is_none_or(|it| *it == case.id.family) && self.at.iter().all(has)
        };
        let cases = Vec::from_iter(study.cases.iter().filter(is_meant).cloned());
        let [first, last] = [0, study.cases.len() - 1].map(|it| &study.cases[it].id.label);
        ensure!(
            !cases.is_empty(),
            "no case has that family and those values; they run from {first:?} to {last:?}"
        );
        Ok(study.with_cases(cases))
    }

    /// A measure against a key, for each value of the other keys.
    pub fn charts(
        &self,
        results: &Results,
        choices: &ReportChoices,
        plot: &Plot,
    ) -> Result<Vec<Panel>> {
        let choices = ReportChoices { plots: vec![plot.clone()], ..choices.clone() };
        let study = self.narrowed(results, &choices)?;
        let (chosen, mut charts) = (ChosenStudy::new(&study, &choices)?, Vec::new());
        for cases in chosen.families() {
            let view = StudyView::new(&chosen, cases, String::new());
            let Some(measure) = Measure::named(&plot.y, &view.all, view.choices) else { continue };
            for panel in trends::panels(&view, &grid::cases_of(&view), &plot.x, measure) {
                let place = names::place(
                    panel.place.iter().copied().filter(|it| !self.at.contains_key(&it.0)),
                );
                let place = if chosen.families().len() > 1 {
                    names::at_place(&cases[0].id.family, &place)
                } else {
                    place
                };
                let chart = panel.drawing(&view, &plot.x, measure).plotted.expect("it has lines");
                charts.push(Panel { place, is_percent: measure.is_percent(), chart });
            }
        }
        ensure!(
            !charts.is_empty(),
            "no case has both the key {:?} and values of {:?}",
            plot.x,
            plot.y
        );
        Ok(charts)
    }

    /// A row for each case and solver. A success has its share of the trials.
    pub fn rows(&self, results: &Results, choices: &ReportChoices) -> Result<Vec<Row>> {
        let study = self.narrowed(results, choices)?;
        let chosen = ChosenStudy::new(&study, choices)?;
        let (names, mut rows) =
            (names::Names::labels(&chosen.study.cases[0].solvers, &chosen.choices), Vec::new());
        for case in chosen.study.cases.chunks(1) {
            let problems = chosen.problems(case);
            let measures = Measure::columns(&problems, &chosen.choices);
            for (index, solver) in case[0].solvers.iter().enumerate() {
                let average = |it: &Measure<'_>| {
                    (it.name.to_owned(), it.average(&it.values(&problems, index)))
                };
                rows.push(Row {
                    family: case[0].id.family.clone(),
                    grid: case[0].id.grid.clone(),
                    solver: names.of(&solver.id.label).to_owned(),
                    values: measures.iter().map(average).collect(),
                });
            }
        }
        Ok(rows)
    }

    /// The table that a report would have for these cases.
    pub fn latex(&self, results: &Results, choices: &ReportChoices) -> Result<String> {
        let study = self.narrowed(results, choices)?;
        let chosen = ChosenStudy::new(&study, choices)?;
        Ok(latex::tabular(&print::in_one_table(&chosen, &chosen.study.cases)))
    }
}
