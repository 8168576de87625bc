//! Encodes new rows by the columns and the levels that a model has learned.

use std::collections::BTreeSet;

use eht_io::{Result, bail};

use super::kept_rows::check_column;
use super::levels::{may_mean, places_among};
use super::suspects;
use crate::encoding::{Input, Naming};
use crate::frame::{Frame, NamedColumn, Origin, Texts, Values};
use crate::missing::is_missing_text;
use crate::names::{listed, quoted};
use crate::number::truth;
use crate::observations::{Observations, Unseen, Wanted};

/// With fewer levels than this outside the model, a new level has no group of others to join.
const FEWEST_UNUSED: usize = 3;

/// From so many rows of a column for each wanted input, and of each outcome that the table has.
pub(crate) fn apply(
    rows: usize,
    inputs: Vec<Values>,
    outcomes: Vec<Option<Values>>,
    origin: Origin,
    wanted: &Wanted<'_>,
) -> Result<Observations> {
    let mut seen = Observations { rows, ..Observations::default() };
    for (place, (input, values)) in wanted.inputs.iter().zip(inputs).enumerate() {
        let numbers = if input.levels.is_empty() {
            values.to_numbers(&input.name, "but the model needs numbers")?
        } else {
            let numbers = levels_of_rows(&values, input);
            seen.unseen.extend(unseen_levels(&values, &numbers, place, &origin, wanted)?);
            numbers
        };
        check_column((&input.name, &values), &numbers, &origin, &wanted.selection)?;
        if let Some(range) = wanted.ranges[place] {
            suspects::check(&input.name, &numbers, Some(range), &wanted.selection)?;
        }
        seen.values.push(numbers);
    }
    let outcome = |(input, values): (&Input, Option<Values>)| match input.levels.is_empty() {
        true => values?.to_numbers(&input.name, "").ok(),
        false => {
            let known = |place: f64| if place == Observations::UNSEEN { f64::NAN } else { place };
            Some(levels_of_rows(&values?, input).into_iter().map(known).collect())
        }
    };
    seen.outcomes = wanted.outcomes.iter().zip(outcomes).map(outcome).collect();
    seen.diagnostics = origin.all_diagnostics();
    Ok(seen)
}

/// The same from a frame, in which it finds the columns.
pub(crate) fn apply_to_frame(mut frame: Frame<'_>, wanted: &Wanted<'_>) -> Result<Observations> {
    frame.check_lengths()?;
    frame.clean(&wanted.selection)?;
    let first = wanted.first_place(frame.shape().1)?;
    let column = |name: &str| -> Result<Values> {
        if wanted.naming != Naming::Header {
            return Ok(frame.column(frame.find_numbered(name, first)?));
        }
        if frame.names.is_none() {
            bail!(
                "has no names, but the model knows its columns by name, such as {}",
                quoted(name)
            );
        }
        let j = frame.find(name)?;
        wanted.check_found(name, &frame.name(j))?;
        Ok(frame.column(j))
    };
    let inputs = wanted.inputs.iter().map(|input| column(&input.name)).collect::<Result<_>>()?;
    // The outcomes are judged only on request, which is when a target is given.
    let outcome = |(wanted, given): (&Input, &Option<NamedColumn>)| {
        frame.target.as_ref()?;
        given.as_ref().map_or_else(|| column(&wanted.name).ok(), |it| Some(it.values.clone()))
    };
    let outcomes = wanted.outcomes.iter().zip([&frame.target, &frame.times]).map(outcome).collect();
    let weights =
        frame.weights.as_ref().map(|it| it.values.to_numbers(&it.name, "but must hold numbers"));
    let weights = weights.transpose()?;
    Ok(Observations { weights, ..apply(frame.shape().0, inputs, outcomes, frame.origin, wanted)? })
}

fn as_texts(values: &Values) -> Texts {
    match values {
        Values::Numbers(numbers) => Texts::of_numbers(numbers),
        Values::Texts(texts) => texts.clone(),
    }
}

/// Each row's place among the input's levels, or else NaN or [`Observations::UNSEEN`].
fn levels_of_rows(values: &Values, Input { levels, .. }: &Input) -> Vec<f64> {
    let texts = as_texts(values);
    // Each program has its own way to write true and false.
    let as_truth = |text: &str| match text {
        "1" | "1.0" => Some(true),
        "0" | "0.0" => Some(false),
        _ => truth(text),
    };
    let number = |(text, place): (&String, Option<usize>)| {
        let alike = || {
            levels
                .iter()
                .position(|level| truth(level).is_some_and(|it| as_truth(text) == Some(it)))
        };
        match place.or_else(alike) {
            Some(place) => place as f64,
            None if text.is_empty() || (!texts.kind.is_category() && is_missing_text(text)) => {
                f64::NAN
            }
            None => Observations::UNSEEN,
        }
    };
    let places = places_among(&texts.distinct, levels);
    texts.by_row(&Vec::from_iter(texts.distinct.iter().zip(places).map(number)))
}

/// The new levels of one input, each as `column=level`, unless one of them is an error.
fn unseen_levels(
    values: &Values,
    numbers: &[f64],
    input: usize,
    origin: &Origin,
    wanted: &Wanted<'_>,
) -> Result<BTreeSet<String>> {
    let (name, texts, mut unseen) = (&wanted.inputs[input].name, as_texts(values), BTreeSet::new());
    for (row, place) in texts.places.iter().enumerate() {
        let Some(place) = place.filter(|_| numbers[row] == Observations::UNSEEN) else { continue };
        let text = &texts.distinct[place];
        if unseen.insert(format!("{name}={text}"))
            && let Some(fault) = fault_of_unseen(wanted, input, text)
        {
            return Err(origin.at_cell(row, name, values, &fault));
        }
    }
    Ok(unseen)
}

/// The end of a sentence that says why this input cannot have this new level, if it cannot.
fn fault_of_unseen(wanted: &Wanted<'_>, input: usize, cell: &str) -> Option<String> {
    let (levels, used) = (&wanted.inputs[input].levels, &wanted.used_levels[input]);
    let meant = used.iter().map(|&place| &levels[place]).find(|level| may_mean(cell, level));
    match wanted.unseen {
        Unseen::Mean => return None,
        Unseen::WithUnused if meant.is_none() && levels.len() >= used.len() + FEWEST_UNUSED => {
            return None;
        }
        _ => {}
    }
    let known = match meant {
        Some(level) => format!("it may mean {}", quoted(level)),
        None => format!("it knows {}", listed(levels.iter().map(|level| quoted(level)))),
    };
    let setting = wanted.selection.setting("unseen mean");
    Some(format!("a level that the model has not seen; {known}. Mend it, or set {setting}"))
}
