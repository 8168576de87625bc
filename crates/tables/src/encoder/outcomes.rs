//! The vectors beside a table's matrix: its target, weights, folds, times, subjects and order.

use eht_io::{Result, bail};

use super::categories::{Levels, sort_levels};
use super::choice::check_is_text;
use super::kept_rows::{KeptRows, check_column};
use super::labels;
use super::levels::places_among;
use crate::frame::{Frame, NamedColumn, Origin, TextKind, Values};
use crate::names::quoted;
use crate::selection::{Selection, TargetKind};

/// Each has a value for every row.
pub(super) struct Outcomes {
    pub target_name: String,
    pub target: Vec<f64>,
    /// If there are any, the target holds places among them.
    pub labels: Vec<String>,
    pub weights: Option<Vec<f64>>,
    pub folds: Option<(String, Vec<f64>)>,
    pub times: Option<(String, Vec<f64>)>,
    pub subjects: Option<(String, Vec<f64>)>,
    pub order: Option<(String, Vec<f64>)>,
}

/// Takes them from the frame, and leaves out the rows that lack one.
pub(super) fn outcomes(
    frame: &mut Frame<'_>,
    kept: &mut KeptRows,
    selection: &Selection,
) -> Result<Outcomes> {
    let Some(target) = frame.target.take() else { bail!("has no target") };
    let (weights, folds, times) = (frame.weights.take(), frame.folds.take(), frame.times.take());
    let (subjects, order) = (frame.subjects.take(), frame.order.take());
    let origin = &frame.origin;
    let mut checked = |column: &NamedColumn,
                       numbers: Vec<f64>,
                       fault: &dyn Fn(usize, f64) -> Option<&'static str>| {
        check_column((&column.name, &column.values), &numbers, origin, selection)?;
        if let Some((i, fault)) = (0..numbers.len()).find_map(|i| Some((i, fault(i, numbers[i])?)))
        {
            return Err(origin.at_number(i, &column.name, numbers[i], fault));
        }
        kept.leave_out_missing(&column.name, &numbers);
        Ok(numbers)
    };
    let numbers =
        |column: &NamedColumn| column.values.to_numbers(&column.name, "but must hold numbers");

    let (codes, labels) = target_values(&target, origin, selection)?;
    let is_count = selection.target_kind == TargetKind::Count;
    let codes = checked(&target, codes, &|_, it| {
        (is_count && it < 0.0).then_some("but a count cannot be negative")
    })?;
    let negative_weight =
        |_, weight: f64| (weight < 0.0).then_some("but a weight must be at least 0");
    let weights = weights.map(|it| checked(&it, numbers(&it)?, &negative_weight)).transpose()?;
    let fault_of_time = |i: usize, time: f64| match is_count {
        true => (time < 0.0 || (time == 0.0 && codes[i] > 0.0))
            .then_some("but an exposure must be above 0, or 0 beside a count of 0"),
        false => (time < 0.0).then_some("but a time cannot be negative"),
    };
    let times = times
        .map(|it| {
            Ok::<_, eht_io::Error>((it.name.clone(), checked(&it, numbers(&it)?, &fault_of_time)?))
        })
        .transpose()?;
    if let Some(NamedColumn { name, values: Values::Texts(texts) }) = &folds {
        Levels::new(texts, 0..texts.places.len(), selection).check_count(name, selection)?;
    }
    let mut labelled = |column: NamedColumn, numbers: Result<Vec<f64>>| {
        checked(&column, numbers?, &|_, _| None).map(|numbers| (column.name, numbers))
    };
    let [folds, subjects] = [folds, subjects].map(|column| {
        let numbers = labels::codes(&column.as_ref()?.values, selection);
        Some(labelled(column?, Ok(numbers)))
    });
    let order = order.map(|column| {
        let numbers = labels::times(&column, selection);
        labelled(column, numbers)
    });
    Ok(Outcomes {
        folds: folds.transpose()?,
        subjects: subjects.transpose()?,
        order: order.transpose()?,
        target_name: target.name,
        target: codes,
        labels,
        weights,
        times,
    })
}

/// The numbers, or else the places among the labels.
fn target_values(
    target: &NamedColumn,
    origin: &Origin,
    selection: &Selection,
) -> Result<(Vec<f64>, Vec<String>)> {
    let takes_labels = !matches!(selection.target_kind, TargetKind::Number | TargetKind::Count);
    let (NamedColumn { name, values }, true) = (target, takes_labels) else {
        return Ok((
            target.values.to_numbers(&target.name, "but this loss needs numbers")?,
            Vec::new(),
        ));
    };
    let texts = match values {
        Values::Numbers(numbers) => return Ok((numbers.clone(), Vec::new())),
        Values::Texts(texts) => texts,
    };
    if origin.account.is_some() {
        let levels = Levels::new(texts, 0..texts.places.len(), selection);
        check_is_text(texts, &levels, name, origin, selection)?;
        if levels.are_ids() {
            let (name, setting) = (quoted(name), selection.setting("target"));
            bail!(
                "the target {name} is text that differs from row to row, not two classes; name \
                 another in {setting}"
            );
        }
        levels.check_count(name, selection)?;
        return Ok((levels.of_rows(texts), levels.names));
    }
    // A program's labels are its own, so each stays as it is written.
    let mut labels = texts.distinct.clone();
    if texts.kind != TextKind::OrderedCategory {
        sort_levels(&mut labels);
    }
    let places = places_among(&texts.distinct, &labels).into_iter().flatten();
    Ok((texts.by_row(&Vec::from_iter(places.map(|place| place as f64))), labels))
}
