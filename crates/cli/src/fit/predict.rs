//! `eht predict`.

use eht_harness::{Error, Result};
use eht_problems::family::{Binomial, Family};
use eht_report::{Cell, write_csv};
use eht_tables::{Input, Label, Missing, Observations, Wanted};

use super::PredictFlags;
use super::model::{Entry, ModelFile};
use crate::output;

/// A coefficient, and where its column comes from.
struct Term {
    input: usize,
    level: Option<usize>,
    coefficient: f64,
    mean: f64,
}

pub fn predict(flags: &PredictFlags) -> Result<()> {
    let in_model = |error: Error| error.within(flags.model.display());
    let model = ModelFile::read(&flags.model).map_err(in_model)?;
    let entry = entry(&model, flags.size.unwrap_or(model.selected_size)).map_err(in_model)?;
    let (inputs, terms) = terms(&model, entry).map_err(in_model)?;
    let missing = flags.missing.unwrap_or(model.missing).into();
    let names = model.inputs.iter().map(|input| &input.name[..]).chain([&model.target[..]]);
    let wanted = Wanted {
        inputs: &inputs,
        names: &names.collect::<Vec<_>>(),
        naming: model.naming,
        missing,
    };
    let in_data = |error: Error| error.within(flags.data.display());
    let seen = Observations::read(&flags.data, &wanted).map_err(|cause| in_data(cause.into()))?;

    let (mut scores, mut is_complete) = (vec![entry.intercept; seen.rows], vec![true; seen.rows]);
    for term in &terms {
        for (i, &value) in seen.values[term.input].iter().enumerate() {
            is_complete[i] &= !value.is_nan();
            let known = term.level.map_or(value, |level| f64::from(value == level as f64));
            scores[i] += term.coefficient * if value.is_nan() { term.mean } else { known };
        }
    }
    if let Some(row) = scores.iter().position(|score| !score.is_finite()) {
        return Err(in_data(Error::Input(format!("the prediction for row {} overflows", row + 1))));
    }
    let header =
        if model.classes.is_some() { &["probability", "class"][..] } else { &["prediction"] };
    let row = |(&score, &is_complete): (&f64, &bool)| match &model.classes {
        _ if !is_complete && missing == Missing::Drop => vec![f64::NAN.into(); header.len()],
        Some(classes) => {
            vec![Binomial.prediction(score).into(), label(&classes[usize::from(score > 0.0)])]
        }
        None => vec![score.into()],
    };
    let rows = scores.iter().zip(&is_complete).map(row);
    output::stream(|out| {
        write_csv(out, [header.iter().map(|&it| it.into()).collect()].into_iter().chain(rows))
    })?;

    if let Some([_, positive]) = &model.classes {
        output::message(format_args!("note: the probability is that of the class {positive}"));
    }
    let incomplete = is_complete.iter().filter(|&&is| !is).count();
    if incomplete > 0 {
        let fate = if missing == Missing::Drop {
            "have no prediction"
        } else {
            "took the fitted table's mean"
        };
        output::message(format_args!(
            "note: rows that {fate} for a missing value: {incomplete} of {}",
            seen.rows
        ));
    }
    Ok(())
}

fn label(label: &Label) -> Cell {
    match label {
        Label::Number(number) => (*number).into(),
        Label::Text(text) => text.as_str().into(),
    }
}

fn entry(model: &ModelFile, size: usize) -> Result<&Entry> {
    model.path.iter().find(|entry| entry.size == size).ok_or_else(|| {
        let sizes: Vec<usize> = model.path.iter().map(|entry| entry.size).collect();
        Error::Input(format!("has no model of size {size}; its sizes are {sizes:?}"))
    })
}

/// The inputs that one size uses, and its terms.
fn terms(model: &ModelFile, entry: &Entry) -> Result<(Vec<Input>, Vec<Term>)> {
    let (mut inputs, mut terms) = (Vec::<Input>::new(), Vec::new());
    for (name, &coefficient) in &entry.coefficients {
        let source = model.inputs.iter().find_map(|input| Some((input, input.source_of(name)?)));
        let (Some((input, level)), Some(&mean)) = (source, model.means.get(name)) else {
            return Err(Error::Input(format!(
                "has a coefficient of {name:?}, which its inputs or its means lack"
            )));
        };
        let place = inputs.iter().position(|it| it == input).unwrap_or(inputs.len());
        inputs.extend((place == inputs.len()).then(|| input.clone()));
        terms.push(Term { input: place, level, coefficient, mean });
    }
    Ok((inputs, terms))
}
