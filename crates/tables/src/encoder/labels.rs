//! Columns that say which rows are of one subject, or how they lie in time.

use std::collections::HashSet;

use eht_io::{Result, bail};

use super::categories::Levels;
use super::choice::{LeftOut, Reason};
use super::dates::{Unordered, ranks_of_dates};
use super::ids::names_subjects;
use crate::frame::{Frame, NamedColumn, TextKind, Values};
use crate::names::{quoted, words};
use crate::selection::Selection;
use crate::table::LabelColumn;

/// A column with one of these in its name is a clock, if it also never goes back.
const TIME_WORDS: [&str; 10] =
    ["year", "quarter", "month", "week", "day", "date", "hour", "time", "timestamp", "period"];
/// Such a date says how old a subject is, and not when its row was made.
const BIRTH_WORDS: [&str; 5] = ["birth", "born", "dob", "birthday", "birthdate"];

/// A number for each row that is equal where its values are, or NaN.
pub(super) fn codes(values: &Values, selection: &Selection) -> Vec<f64> {
    match values {
        Values::Numbers(numbers) => numbers.clone(),
        Values::Texts(texts) => Levels::new(texts, 0..texts.places.len(), selection).of_rows(texts),
    }
}

/// A number for each row that rises with time, or NaN.
pub(super) fn times(
    NamedColumn { name, values }: &NamedColumn,
    selection: &Selection,
) -> Result<Vec<f64>> {
    let Values::Texts(texts) = values else { return Ok(codes(values, selection)) };
    let levels = Levels::new(texts, 0..texts.places.len(), selection);
    let (places, name) = (levels.of_rows(texts), quoted(name));
    let are_numbers = levels.names.iter().all(|level| level.parse::<f64>().is_ok());
    match ranks_of_dates(&levels.names) {
        _ if are_numbers => Ok(places),
        Ok(ranks) => Ok(places
            .iter()
            .map(|&it| if it.is_nan() { it } else { ranks[it as usize] as f64 })
            .collect()),
        Err(Unordered::Ambiguous) => bail!(
            "the dates in {name} may have the day first, or the month; write them as 2024-03-01"
        ),
        Err(_) if texts.kind == TextKind::OrderedCategory => Ok(places),
        Err(Unordered::NoDate(place)) => bail!(
            "the column {name} holds {}, but {} needs numbers, or dates of one form such as 2024-03-01",
            quoted(&levels.names[place]),
            selection.setting("order")
        ),
    }
}

/// For each value, how many are smaller. Each missing one gets a number of its own.
pub(super) fn ranks(values: &[f64]) -> Vec<usize> {
    let mut sorted = Vec::from_iter(values.iter().copied().filter(|it| !it.is_nan()));
    sorted.sort_by(f64::total_cmp);
    let rank = |(i, value): (usize, &f64)| match value.is_nan() {
        true => values.len() + i,
        false => sorted.partition_point(|it| it < value),
    };
    values.iter().enumerate().map(rank).collect()
}

/// The columns whose names or values suggest subjects or an order, in these rows.
pub(super) fn possible(
    frame: &Frame<'_>,
    (candidates, left_out): (&[usize], &[LeftOut]),
    rows: &[usize],
    selection: &Selection,
) -> Vec<LabelColumn> {
    let Some(names) = &frame.names else { return Vec::new() };
    let in_rows = |all: Vec<f64>| Vec::from_iter(rows.iter().map(|&i| all[i]));
    let has_word =
        |j: usize, list: &[&str]| words(&names[j]).iter().any(|word| list.contains(&&**word));
    let left_out_as =
        |reason| left_out.iter().filter(move |it| it.reason == reason).map(|it| it.column);
    let mut found = Vec::new();

    let named = candidates.iter().copied().filter(|&j| names_subjects(&names[j]));
    for j in left_out_as(Reason::TextIds).chain(left_out_as(Reason::NumberIds)).chain(named) {
        let labels = ranks(&in_rows(codes(&frame.column(j), selection)));
        if labels.iter().collect::<HashSet<_>>().len() < rows.len() {
            found.push(LabelColumn { name: frame.name(j), is_order: false, labels });
        }
    }
    let dated = |j: usize| {
        let all =
            times(&NamedColumn { name: frame.name(j), values: frame.column(j) }, selection).ok()?;
        Some((j, ranks(&Some(in_rows(all)).filter(|it| !it.iter().any(|time| time.is_nan()))?)))
    };
    let clocked = |j: usize| {
        let Values::Numbers(all) = frame.column(j) else { return None };
        let (times, places) = (in_rows(all), 0..rows.len());
        match (times.is_sorted(), times.iter().rev().is_sorted()) {
            (true, false) => Some((j, places.collect())),
            (false, true) => Some((j, places.rev().collect())),
            _ => None,
        }
    };
    let order = left_out_as(Reason::Dates).filter(|&j| !has_word(j, &BIRTH_WORDS)).find_map(dated);
    let order = order.or_else(|| {
        candidates.iter().copied().filter(|&j| has_word(j, &TIME_WORDS)).find_map(clocked)
    });
    found.extend(order.map(|(j, labels)| LabelColumn {
        name: frame.name(j),
        is_order: true,
        labels,
    }));
    found
}
