//! `eht predict`.

use eht_io::{Code, Diagnostic, Error, Result, bail};
use eht_model::summary::{calibration, diagnostics_of_predictions};
use eht_model::{Prediction, Predictor, SavedModel};
use eht_problems::family::Response;
use eht_report::fitted::calibration_figure;
use eht_report::{Cell, write_csv};
use eht_tables::{Label, Missing, TableSource};

use super::files;
use super::flags::PredictFlags;
use crate::output;

pub fn predict(flags: &PredictFlags) -> Result<()> {
    files::check(&[&flags.data, &flags.model], None, flags.plot.as_deref())?;
    let (settings, about_model) = (flags.settings(), |it: Error| it.within(flags.model.display()));
    let model = SavedModel::read(&flags.model).map_err(about_model)?;
    let mut predictor = Predictor::new(&model, flags.size).map_err(about_model)?;
    if let Some(time) = flags.at {
        predictor = predictor.at(time, settings.spelling).map_err(about_model)?;
    }
    let predictions = predictor.predict(TableSource::File(&flags.data), &settings);
    let predictions = predictions.map_err(|it| it.within(flags.data.display()))?;
    if let Some(path) = &flags.plot {
        let bins = predictions.assessment.as_ref().map_or(&[][..], |it| &it.calibration);
        let Some(calibration) = calibration(bins, "these rows") else {
            bail!("--plot needs a model of classes, and a table that has its target");
        };
        files::save_figure(path, calibration_figure(&calibration))?;
    }
    let is_dropped = settings.missing.unwrap_or(model.missing()) == Missing::Drop;

    let classes = model.classes();
    let probabilities = classes.iter().map(|class| format!("probability={}", class.as_written()));
    let own = match model.response() {
        Response::TwoClasses => {
            ["probability", "class", "probability_of"].map(str::to_owned).to_vec()
        }
        Response::Classes => probabilities.chain(["class".to_owned()]).collect(),
        _ if flags.at.is_some() => vec!["risk".to_owned()],
        _ => vec!["prediction".to_owned()],
    };
    let carried = &predictions.table.carried;
    let row = |(i, Prediction { values, class, is_complete, .. }): (usize, &Prediction<'_>)| {
        let positive = classes.get(1).copied().filter(|_| model.response() == Response::TwoClasses);
        let labels = class.iter().copied().chain(positive).map(|label| match label {
            Label::Number(number) => Cell::Number(*number),
            Label::Text(text) => Cell::Text(text.clone()),
        });
        let cells = match !is_complete && is_dropped {
            true => vec![f64::NAN.into(); own.len()],
            false => values.iter().map(|&value| value.into()).chain(labels).collect(),
        };
        carried.iter().map(|(_, cells)| Cell::Copied(cells[i].clone())).chain(cells).collect()
    };
    let names = carried.iter().map(|(name, _)| name.as_str()).chain(own.iter().map(String::as_str));
    let rows = predictions.rows.iter().enumerate().map(row);
    let lines = [names.map(Cell::from).collect()].into_iter().chain(rows);
    output::stream(|out| write_csv(out, lines))?;

    let meaning = match (model.response(), classes.get(1)) {
        (Response::TwoClasses, Some(class)) => {
            Some(format!("the probability is that of the class {class}"))
        }
        (Response::Events, event) => {
            let event = event.map_or(String::new(), |event| format!(" of {event}"));
            Some(match flags.at {
                Some(time) => {
                    format!("the risk is the chance of an event{event} by the time {time}")
                }
                None => format!(
                    "the prediction is the hazard{event}, over that of the fitted table's mean row"
                ),
            })
        }
        _ => None,
    };
    let mut diagnostics = diagnostics_of_predictions(&predictions, is_dropped, settings.unseen);
    // What was read comes first.
    diagnostics.splice(1..1, meaning.map(|message| Diagnostic::note(Code::Prediction, message)));
    diagnostics.into_iter().for_each(output::message);
    Ok(())
}
