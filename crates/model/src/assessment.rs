//! How well predictions match a table's own target.

use eht_problems::family::{CalibrationBin, Response, Rows, Times, calibration};
use eht_tables::{Input, Label, Observations};

use crate::saved::SavedModel;

/// The measures of some predictions. Every row counts the same, unless a frame has weights.
pub struct Assessment {
    /// The rows that have both a prediction and a target that the model knows.
    pub rows: usize,
    /// By name.
    pub measures: Vec<(&'static str, f64)>,
    /// For classes, how often they come at each probability.
    pub calibration: Vec<CalibrationBin>,
}

impl Assessment {
    /// The columns that it needs: the target, and then any times.
    pub(crate) fn outcomes(model: &SavedModel) -> Vec<Input> {
        let texts = model.classes().into_iter().filter_map(|label| match label {
            Label::Text(text) => Some(text.clone()),
            Label::Number(_) => None,
        });
        let target = Input::new(model.file.target.clone(), texts.collect());
        let times = model.file.times.clone().map(|name| Input::new(name, Vec::new()));
        [target].into_iter().chain(times).collect()
    }

    /// From the scores of each row, unless it has no prediction.
    pub(crate) fn new(
        model: &SavedModel,
        table: &Observations,
        by_row: &[Option<&[f64]>],
    ) -> Option<Self> {
        let outcomes: Vec<&Vec<f64>> =
            table.outcomes.iter().map(Option::as_ref).collect::<Option<_>>()?;
        let judged = |i: usize| {
            let is_known = outcomes.iter().all(|values| values[i].is_finite());
            Some((i, by_row[i].filter(|_| is_known)?, code(model, outcomes[0][i])?))
        };
        let (rows, predicted, targets): (Vec<usize>, Vec<&[f64]>, Vec<f64>) =
            (0..by_row.len()).filter_map(judged).collect();
        let outputs = predicted.first()?.len();
        let of_output = |output: usize| predicted.iter().map(move |scores| scores[output]);
        let scores: Vec<f64> = (0..outputs).flat_map(of_output).collect();
        let times =
            outcomes.get(1).map(|times| Times::new(rows.iter().map(|&i| times[i]).collect()));
        let weight = |&i: &usize| table.weights.as_ref().map_or(1.0, |weights| weights[i]);
        let (times, weights) = (times.unwrap_or_default(), Vec::from_iter(rows.iter().map(weight)));
        let (family, rows) = (&*model.family, Rows::new(&targets, &weights).with_times(&times));
        Some(Self {
            rows: targets.len(),
            measures: family.measures(&scores, rows),
            calibration: calibration(family, &scores, rows),
        })
    }
}

/// A target as the family takes it, unless it is of no class that the model knows.
fn code(model: &SavedModel, value: f64) -> Option<f64> {
    let classes = model.classes();
    let place = match classes.first() {
        None => {
            return Some(value)
                .filter(|&it| model.response() != Response::Events || it == 0.0 || it == 1.0);
        }
        Some(Label::Number(_)) => {
            classes.iter().position(|&it| *it == Label::Number(value))? as f64
        }
        // A text has been read as its place among the classes.
        Some(Label::Text(_)) => value,
    };
    Some(if model.response() == Response::TwoClasses { 2.0 * place - 1.0 } else { place })
}
