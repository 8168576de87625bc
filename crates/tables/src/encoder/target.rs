//! A response as numbers, as classes or as events.

use eht_io::{Code, Diagnostic, Result, bail};

use super::events::{marks_events, place_of_event};
use crate::label::Label;
use crate::names::{listed, quoted};
use crate::selection::{Selection, TargetKind};

const MOST_CLASSES: usize = 100;
/// Up to this many different whole numbers may be the codes of classes.
const MOST_CODES: usize = 12;

/// If the target has classes, turns its values into their codes and returns their labels in that
/// order. With `levels`, its values are places among them. A row of no weight brings no class.
pub(super) fn classes(
    values: &mut [f64],
    weights: Option<&[f64]>,
    name: &str,
    levels: &[String],
    selection: &Selection,
) -> Result<Option<Vec<Label>>> {
    let (kind, column) = (selection.target_kind, name);
    if matches!(kind, TargetKind::Number | TargetKind::Count) {
        return Ok(None);
    }
    let mut distinct = Vec::new();
    for (i, &value) in values.iter().enumerate() {
        let counts = kind != TargetKind::SeveralClasses || weights.is_none_or(|it| it[i] > 0.0);
        if counts && distinct.len() <= MOST_CLASSES && !distinct.contains(&value) {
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
    let is_plain =
        levels.is_empty() && selection.positive.is_none() && marks_events(column) == Some(true);
    match (kind, &distinct[..]) {
        (TargetKind::Event, [1.0] | [0.0, 1.0]) if is_plain => return Ok(None),
        (TargetKind::Event, [_]) => {
            bail!("has no events to tell from censored times: the target {name} is always {shown}");
        }
        (_, [_]) => {
            let rows = if values.len() == 1 { "one row" } else { "one class" };
            bail!("has only {rows}: the target {name} is always {shown}");
        }
        (TargetKind::Detect, _) if !looks_like_classes => return Ok(None),
        (TargetKind::SeveralClasses, all) if all.len() > MOST_CLASSES => {
            bail!(
                "the target {name} has over {MOST_CLASSES} different values, which is the most \
                 classes"
            );
        }
        (TargetKind::SeveralClasses, all) => {
            let place = |value: &f64| all.iter().position(|it| it == value).unwrap_or(0);
            values.iter_mut().for_each(|value| *value = place(value) as f64);
            return Ok(Some(all.iter().map(label).collect()));
        }
        (_, [_, _]) => {}
        (TargetKind::Event, _) => {
            bail!(
                "the target {name} must be 1 for an event and 0 for a censored time, but has {shown}"
            );
        }
        _ if selection.is_strict => {
            bail!("the target {name} must have two classes, but has {shown}")
        }
        _ => {
            let loss = selection.setting("loss multinomial");
            bail!("the target {name} must have two classes, but has {shown}; {loss} takes more");
        }
    }
    if let Some(positive) = &selection.positive {
        let Some(place) = distinct.iter().position(|it| label(it).is_written(positive)) else {
            bail!("the target {name} has no class {}; it has {shown}", quoted(positive));
        };
        distinct.swap(place, 1);
    } else if kind == TargetKind::Event {
        let Some(place) = place_of_event(column, [&label(&distinct[0]), &label(&distinct[1])])
        else {
            let setting = selection.setting("positive");
            bail!(
                "the target {name} has {shown}, and either may be the event; name that in {setting}"
            );
        };
        distinct.swap(place, 1);
    }
    let negative = if kind == TargetKind::Event { 0.0 } else { -1.0 };
    values.iter_mut().for_each(|value| *value = if *value == distinct[1] { 1.0 } else { negative });
    Ok(Some(distinct.iter().map(label).collect()))
}

/// In a file, a class of one row is most often a misspelling.
pub(super) fn check_no_class_is_alone(codes: &[f64], classes: &[Label], name: &str) -> Result<()> {
    for (code, class) in (0_u32..).zip(classes) {
        if codes.iter().filter(|&&it| it == f64::from(code)).count() == 1 {
            let name = quoted(name);
            bail!(
                "the class {class} of the target {name} has only one row; merge it with \
                 another, or remove it"
            );
        }
    }
    Ok(())
}

/// A note if least squares was chosen by default for what may be classes or counts.
pub(super) fn note_on_whole_numbers(
    values: &[f64],
    name: &str,
    selection: &Selection,
) -> Option<Diagnostic> {
    if selection.target_kind != TargetKind::Detect || values.iter().any(|it| it.fract() != 0.0) {
        return None;
    }
    let mut distinct = values.to_vec();
    distinct.sort_by(f64::total_cmp);
    distinct.dedup();
    let (least, largest) = (distinct[0], distinct[distinct.len() - 1]);
    let (kind, losses) = match distinct.len() {
        levels if 2 * levels > values.len() => return None,
        ..=MOST_CODES => ("the codes of classes, or counts", "multinomial or poisson"),
        _ if least == 0.0 || least == 1.0 => ("counts", "poisson"),
        _ => return None,
    };
    let message = format!(
        "the target {} holds only whole numbers, from {least} to {largest}, which may be {kind}; \
         least squares fits them as a quantity, unless {} is {losses}",
        quoted(name),
        selection.setting("loss")
    );
    Some(Diagnostic::note(Code::Reading, message).about("loss"))
}
