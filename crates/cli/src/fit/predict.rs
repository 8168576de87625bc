//! `eht predict`.

use eht_harness::Result;
use eht_model::{Prediction, Predictions, SavedModel};
use eht_problems::family::Response;
use eht_report::{Cell, measures_in_words, write_csv};
use eht_tables::{Label, Missing, TableSource, Unseen};

use super::flags::PredictFlags;
use crate::output;

pub fn predict(flags: &PredictFlags) -> Result<()> {
    let model = SavedModel::read(&flags.model).map_err(|it| it.within(flags.model.display()))?;
    let predictor = model.predictor(flags.size).map_err(|it| it.within(flags.model.display()))?;
    let settings = flags.settings();
    let predictions = predictor.predict(TableSource::File(&flags.data), &settings);
    let predictions = predictions.map_err(|it| it.within(flags.data.display()))?;
    let is_dropped = settings.missing.unwrap_or(model.missing()) == Missing::Drop;

    let classes = model.classes();
    let probabilities = classes.iter().map(|class| format!("probability={}", class.as_written()));
    let own = match model.response() {
        Response::TwoClasses => vec!["probability".to_owned(), "class".to_owned()],
        Response::Classes => probabilities.chain(["class".to_owned()]).collect(),
        _ => vec!["prediction".to_owned()],
    };
    let carried = &predictions.table.carried;
    let row = |(i, Prediction { values, class, is_complete, .. }): (usize, &Prediction<'_>)| {
        let class = class.map(|label| match label {
            Label::Number(number) => Cell::Number(*number),
            Label::Text(text) => Cell::Text(text.clone()),
        });
        let cells = match !is_complete && is_dropped {
            true => vec![f64::NAN.into(); own.len()],
            false => values.iter().map(|&value| value.into()).chain(class).collect(),
        };
        carried.iter().map(|(_, cells)| Cell::Copied(cells[i].clone())).chain(cells).collect()
    };
    let names = carried.iter().map(|(name, _)| name.as_str()).chain(own.iter().map(String::as_str));
    let rows = predictions.rows.iter().enumerate().map(row);
    let lines = [names.map(Cell::from).collect()].into_iter().chain(rows);
    output::stream(|out| write_csv(out, lines))?;

    output::message(format_args!("note: {}", predictions.table.account));
    match model.response() {
        Response::TwoClasses => output::message(format_args!(
            "note: the probability is that of the class {}",
            classes[1]
        )),
        Response::Events => output::message(
            "note: the prediction is the hazard, over that of the fitted table's mean row",
        ),
        _ => {}
    }
    remarks(&predictions, is_dropped, settings.unseen).into_iter().for_each(output::message);
    Ok(())
}

fn remarks(
    Predictions { rows, table, assessment }: &Predictions,
    is_dropped: bool,
    unseen: Unseen,
) -> Vec<String> {
    let (mut remarks, all) = (Vec::new(), rows.len());
    let incomplete = rows.iter().filter(|it| !it.is_complete).count();
    if incomplete > 0 {
        let fate = if is_dropped { "have no prediction" } else { "took the fitted table's mean" };
        remarks.push(format!("note: rows that {fate} for a missing value: {incomplete} of {all}"));
    }
    let with_unseen = rows.iter().filter(|it| it.has_unseen).count();
    if with_unseen > 0 {
        let fate = match unseen {
            Unseen::Mean => "took the fitted table's mean",
            _ => "joined the levels without a coefficient",
        };
        let levels = table.unseen_in_words();
        remarks.push(format!("note: in {with_unseen} of {all} rows a new level {fate}: {levels}"));
    }
    let lacking_exposure = rows.iter().filter(|it| it.values[0].is_nan()).count();
    if lacking_exposure > 0 {
        remarks.push(format!(
            "note: rows that have no prediction for a missing exposure: {lacking_exposure} of {all}"
        ));
    }
    if let Some(assessment) = assessment
        && let Some(measures) = measures_in_words(&assessment.measures)
    {
        remarks.push(format!(
            "note: against the target in {} of {all} rows: {measures}",
            assessment.rows
        ));
    }
    let mut far = (1..).zip(rows).filter_map(|(number, row)| Some((number, row.far_input?)));
    if let Some((number, (name, value, [low, high]))) = far.next() {
        remarks.push(format!(
            "warning: rows that lie far outside the fitted ones, where the model is a guess: {} of \
             {all}. The first is row {number}, whose {name:?} is {value:?}; the fitted range is {low:?} to {high:?}",
            1 + far.count()
        ));
    }
    remarks.extend(table.warnings.iter().map(|warning| format!("warning: {warning}")));
    remarks
}
