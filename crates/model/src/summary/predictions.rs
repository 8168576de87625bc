//! The notes and the warnings on predictions.

use eht_io::{Code, Diagnostic};
use eht_report::fitted::measures_in_words;
use eht_tables::Unseen;

use crate::predict::Predictions;

/// `is_dropped` says whether a row with a missing value gets no prediction.
pub fn diagnostics_of_predictions(
    Predictions { rows, table, assessment }: &Predictions,
    is_dropped: bool,
    unseen: Unseen,
) -> Vec<Diagnostic> {
    let (mut found, all) = (table.diagnostics.clone(), rows.len());
    let incomplete = rows.iter().filter(|it| !it.is_complete).count();
    if incomplete > 0 {
        let fate = if is_dropped { "have no prediction" } else { "took the fitted table's mean" };
        let message = format!("rows that {fate} for a missing value: {incomplete} of {all}");
        found.push(Diagnostic::note(Code::MissingValues, message).about("missing"));
    }
    let with_unseen = rows.iter().filter(|it| it.has_unseen).count();
    if with_unseen > 0 {
        let fate = match unseen {
            Unseen::Mean => "took the fitted table's mean",
            _ => "joined the levels without a coefficient",
        };
        let levels = table.unseen_in_words();
        let message = format!("in {with_unseen} of {all} rows a new level {fate}: {levels}");
        found.push(Diagnostic::note(Code::Extrapolation, message).about("unseen"));
    }
    let lacking_exposure = rows.iter().filter(|it| it.values[0].is_nan()).count();
    if lacking_exposure > 0 {
        let message = format!(
            "rows that have no prediction for a missing exposure: {lacking_exposure} of {all}"
        );
        found.push(Diagnostic::note(Code::MissingValues, message));
    }
    if let Some(assessment) = assessment
        && let Some(measures) = measures_in_words(&assessment.measures)
    {
        let message =
            format!("against the target in {} of {all} rows: {measures}", assessment.rows);
        found.push(Diagnostic::note(Code::Prediction, message));
    }
    let mut far = (1..).zip(rows).filter_map(|(number, row)| Some((number, row.far_input?)));
    if let Some((number, (name, value, [low, high]))) = far.next() {
        let message = format!(
            "rows that lie far outside the fitted ones, where the model is a guess: {} of \
             {all}. The first is row {number}, whose {name:?} is {value:?}; the fitted range is \
             {low:?} to {high:?}",
            1 + far.count()
        );
        found.push(Diagnostic::warning(Code::Extrapolation, message));
    }
    found
}
