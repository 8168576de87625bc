//! A response as numbers, or as two classes.

use std::fmt;

use eht_io::{Result, bail};

use crate::names::{listed, quoted};
use crate::selection::{Selection, TargetKind};

/// Enough to show what is wrong with a target that has too many classes.
const MOST_COUNTED: usize = 16;
/// Up to this many different whole numbers may be the codes of classes.
const MOST_CODES: usize = 12;

/// A class, as its file has it.
#[derive(Clone, Debug, PartialEq)]
pub enum Label {
    /// From a column of numbers.
    Number(f64),
    /// From a column of text.
    Text(String),
}

impl fmt::Display for Label {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(formatter),
            Self::Text(text) => quoted(text).fmt(formatter),
        }
    }
}

impl Label {
    fn is_written(&self, word: &str) -> bool {
        match self {
            Self::Number(number) => word.parse() == Ok(*number),
            Self::Text(text) => text == word,
        }
    }
}

/// If the target has classes, turns its values into −1 and 1 and returns their labels in that
/// order. With `levels`, its values are places among them.
pub(crate) fn classes(
    values: &mut [f64],
    name: &str,
    levels: Vec<String>,
    selection: &Selection,
) -> Result<Option<[Label; 2]>> {
    let mut distinct = Vec::new();
    for &value in &*values {
        if distinct.len() < MOST_COUNTED && !distinct.contains(&value) {
            distinct.push(value);
        }
    }
    distinct.sort_by(f64::total_cmp);
    let label = |&value: &f64| match levels.get(value as usize) {
        Some(text) => Label::Text(text.clone()),
        None => Label::Number(value),
    };
    let (name, shown) = (quoted(name), listed(distinct.iter().map(|it| label(it).to_string())));
    let is_two_whole = distinct.len() == 2 && distinct.iter().all(|it| it.fract() == 0.0);
    let looks_like_classes = !levels.is_empty() || is_two_whole || selection.positive.is_some();
    match (selection.target_kind, &distinct[..]) {
        (TargetKind::Number, _) => return Ok(None),
        (_, [_]) => {
            let rows = if values.len() == 1 { "one row" } else { "one class" };
            bail!("has only {rows}: the target {name} is always {shown}");
        }
        (TargetKind::Detect, _) if !looks_like_classes => return Ok(None),
        (_, [_, _]) => {}
        _ => {
            bail!("the target {name} must have two classes, but has {shown}");
        }
    }
    if let Some(positive) = &selection.positive {
        let Some(place) = distinct.iter().position(|it| label(it).is_written(positive)) else {
            bail!("the target {name} has no class {}; it has {shown}", quoted(positive));
        };
        distinct.swap(place, 1);
    }
    values.iter_mut().for_each(|value| *value = if *value == distinct[1] { 1.0 } else { -1.0 });
    Ok(Some([label(&distinct[0]), label(&distinct[1])]))
}

/// A note if least squares was chosen by default for what may be classes or counts.
pub(crate) fn note_on_whole_numbers(
    values: &[f64],
    name: &str,
    selection: &Selection,
) -> Option<String> {
    if selection.target_kind != TargetKind::Detect || values.iter().any(|it| it.fract() != 0.0) {
        return None;
    }
    let mut distinct = values.to_vec();
    distinct.sort_by(f64::total_cmp);
    distinct.dedup();
    let (least, largest) = (distinct[0], distinct[distinct.len() - 1]);
    let kind = match distinct.len() {
        levels if 2 * levels > values.len() => return None,
        ..=MOST_CODES => "the codes of classes, or counts",
        _ if least == 0.0 || least == 1.0 => "counts",
        _ => return None,
    };
    Some(format!(
        "the target {} holds only whole numbers, from {least} to {largest}, which may be {kind}; \
         least squares fits them as a quantity",
        quoted(name)
    ))
}
