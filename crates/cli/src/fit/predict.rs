//! `eht predict`.

use eht_harness::Result;
use eht_model::{Prediction, Predictions, SavedModel};
use eht_report::{Cell, write_csv};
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

    let has_classes = model.positive_class().is_some();
    let own: &[&str] = if has_classes { &["probability", "class"] } else { &["prediction"] };
    let carried = &predictions.table.carried;
    let row = |(i, &Prediction { value, class, is_complete, .. }): (usize, &Prediction<'_>)| {
        let cells = match class {
            _ if !is_complete && is_dropped => vec![f64::NAN.into(); own.len()],
            Some(Label::Number(number)) => vec![value.into(), Cell::Number(*number)],
            Some(Label::Text(text)) => vec![value.into(), Cell::Text(text.clone())],
            None => vec![value.into()],
        };
        carried.iter().map(|(_, cells)| Cell::Copied(cells[i].clone())).chain(cells).collect()
    };
    let names = carried.iter().map(|(name, _)| name.as_str()).chain(own.iter().copied());
    let rows = predictions.rows.iter().enumerate().map(row);
    let lines = [names.map(Cell::from).collect()].into_iter().chain(rows);
    output::stream(|out| write_csv(out, lines))?;

    output::message(format_args!("note: {}", predictions.table.account));
    if let Some(positive) = model.positive_class() {
        output::message(format_args!("note: the probability is that of the class {positive}"));
    }
    remarks(&predictions, is_dropped, settings.unseen).into_iter().for_each(output::message);
    Ok(())
}

fn remarks(
    Predictions { rows, table }: &Predictions,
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
    remarks.extend(table.warnings.iter().map(|warning| format!("warning: {warning}")));
    remarks
}
