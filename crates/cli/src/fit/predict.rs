//! `eht predict`.

use eht_harness::Result;
use eht_model::{Prediction, SavedModel};
use eht_report::{Cell, write_csv};
use eht_tables::{Label, Missing, TableSource};

use super::flags::{PredictFlags, as_flag};
use crate::output;

pub fn predict(flags: &PredictFlags) -> Result<()> {
    let model = SavedModel::read(&flags.model).map_err(|it| it.within(flags.model.display()))?;
    let predictor = model.predictor(flags.size).map_err(|it| it.within(flags.model.display()))?;
    let missing = flags.missing.map_or(model.missing(), Missing::from);
    let predictions = predictor.predict(TableSource::File(&flags.data), missing, Some(as_flag));
    let predictions = predictions.map_err(|it| it.within(flags.data.display()))?;

    let has_classes = model.positive_class().is_some();
    let header: &[&str] = if has_classes { &["probability", "class"] } else { &["prediction"] };
    let rows = predictions.iter().map(|&Prediction { value, class, is_complete }| match class {
        _ if !is_complete && missing == Missing::Drop => vec![f64::NAN.into(); header.len()],
        Some(Label::Number(number)) => vec![value.into(), Cell::Number(*number)],
        Some(Label::Text(text)) => vec![value.into(), Cell::Text(text.clone())],
        None => vec![value.into()],
    });
    let header = header.iter().map(|&name| name.into()).collect();
    output::stream(|out| write_csv(out, [header].into_iter().chain(rows)))?;

    if let Some(positive) = model.positive_class() {
        output::message(format_args!("note: the probability is that of the class {positive}"));
    }
    let incomplete = predictions.iter().filter(|it| !it.is_complete).count();
    if incomplete > 0 {
        let (all, is_dropped) = (predictions.len(), missing == Missing::Drop);
        let fate = if is_dropped { "have no prediction" } else { "took the fitted table's mean" };
        output::message(format!(
            "note: rows that {fate} for a missing value: {incomplete} of {all}"
        ));
    }
    Ok(())
}
