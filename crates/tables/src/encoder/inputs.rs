//! The inputs of a table to fit: its candidates with their levels, and then the flags for missing values.

use std::collections::HashMap;

use eht_io::{Result, bail};

use super::categories::Levels;
use super::kept_rows::KeptRows;
use super::levels::places_among;
use super::matrix::Source;
use super::summaries::Summaries;
use crate::encoding::{Columns, Encoding, Input};
use crate::frame::Frame;
use crate::names::{listed, quoted};
use crate::selection::{Missing, Selection};

/// Each category has the levels of the rows that are kept. The summaries are of the frame's numbers.
pub(super) fn inputs(
    frame: &Frame<'_>,
    (columns, summaries): (&[usize], &Summaries),
    kept: &KeptRows,
    selection: &Selection,
) -> Result<(Encoding, Vec<Source>)> {
    let (references, rows) = (references(frame, columns, selection)?, kept.rows());
    let (mut all, mut flags) = (Vec::new(), Vec::new());
    for &j in columns {
        let (levels, source) = match frame.texts.get(&j) {
            None => (Vec::new(), Source::Numbers(frame.place_of_numbers(j))),
            Some(texts) => {
                let mut levels = Levels::new(texts, rows.iter().copied(), selection);
                if let Some(level) = references.get(&j) {
                    let place =
                        place_of_reference(&frame.name(j), &levels.names, level, selection)?;
                    levels.names[..=place].rotate_right(1);
                }
                let places = kept.of(&levels.of_rows(texts));
                (levels.names, Source::Coded(places))
            }
        };
        let values = match &source {
            _ if selection.missing != Missing::Flag => Vec::new(),
            Source::Coded(places) => places.clone(),
            Source::Numbers(place) if summaries.means[*place].is_nan() => {
                kept.of(&frame.numbers.column(*place))
            }
            Source::Numbers(_) => Vec::new(),
        };
        if values.iter().any(|value| value.is_nan()) {
            flags.push((
                Input { is_flag: true, ..Input::new(frame.name(j), levels.clone()) },
                Source::Coded(values),
            ));
        }
        all.push((levels, source));
    }
    let (levels, mut sources): (Vec<_>, Vec<_>) = all.into_iter().unzip();
    if frame.names.is_none() && frame.texts.is_empty() && flags.is_empty() {
        return Ok((
            Encoding(Columns::Numbered(columns.iter().map(|&j| frame.index(j)).collect())),
            sources,
        ));
    }
    let mut inputs =
        Vec::from_iter(columns.iter().zip(levels).map(|(&j, it)| Input::new(frame.name(j), it)));
    for (input, source) in flags {
        inputs.push(input);
        sources.push(source);
    }
    Ok((Encoding::named(inputs, selection.every_level)?, sources))
}

/// The levels that the user has put first, by the places of their columns.
fn references<'s>(
    frame: &Frame<'_>,
    columns: &[usize],
    selection: &'s Selection,
) -> Result<HashMap<usize, &'s String>> {
    let (setting, mut found) = (selection.setting("reference"), HashMap::new());
    for (name, level) in &selection.references {
        let j = frame.find(name).map_err(|it| it.within(&setting))?;
        let name = quoted(name);
        if !columns.contains(&j) {
            bail!("{setting} names {name}, which is not among the columns to choose from");
        }
        if !frame.texts.contains_key(&j) {
            bail!(
                "{setting} names {name}, which holds numbers; name it in {} too",
                selection.setting("categorical")
            );
        }
        if found.insert(j, level).is_some() {
            bail!("{setting} names {name} twice");
        }
    }
    Ok(found)
}

fn place_of_reference(
    column: &str,
    levels: &[String],
    level: &String,
    selection: &Selection,
) -> Result<usize> {
    let Some(place) = places_among(std::slice::from_ref(level), levels)[0] else {
        let (setting, known) =
            (selection.setting("reference"), listed(levels.iter().map(|it| quoted(it))));
        bail!(
            "{setting} names {}, but the levels of {} are {known}",
            quoted(level),
            quoted(column)
        );
    };
    Ok(place)
}
