//! Which of a frame's columns are candidates, and which are left out.

use eht_io::{Code, Diagnostic, Result, bail};

use super::categories::Levels;
use super::ids::{is_id, is_index};
use crate::frame::{Frame, Origin, Texts, Values};
use crate::missing::is_missing_number;
use crate::names::{find_each, listed, quoted};
use crate::number::is_number;
use crate::selection::Selection;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reason {
    Index,
    Empty,
    Dates,
    TextIds,
    NumberIds,
}

pub(super) struct LeftOut {
    /// Its place in the frame.
    pub column: usize,
    pub reason: Reason,
}

/// The places of the candidates, and the columns that are left out. `is_empty` says
/// whether a column of numbers, by its place among those, has no value.
pub(super) fn candidates(
    frame: &Frame<'_>,
    is_empty: impl Fn(usize) -> bool,
    selection: &Selection,
) -> Result<(Vec<usize>, Vec<LeftOut>)> {
    let named = |name: &String| find_each(std::slice::from_ref(name), |it| frame.find(it)).ok();
    let used: Vec<usize> = selection.used.iter().filter_map(named).flatten().collect();
    let (mut candidates, mut left_out) = (Vec::new(), Vec::new());
    for j in (0..frame.shape().1).filter(|j| !frame.unused.contains(j)) {
        let name = frame.names.as_ref().map_or("unnamed", |names| &names[j]);
        let numbers = || frame.numbers.column(frame.place_of_numbers(j));
        let reason = match frame.texts.get(&j) {
            Some(texts) if is_index(j, name) && !texts.kind.is_category() => Some(Reason::Index),
            Some(texts) => reason_for_texts(texts, &frame.name(j), &frame.origin, selection)?,
            None if is_empty(frame.place_of_numbers(j)) => Some(Reason::Empty),
            None if frame.names.is_none() || used.contains(&j) => None,
            None if is_index(j, name) => Some(Reason::Index),
            None => is_id(name, numbers).then_some(Reason::NumberIds),
        };
        match reason {
            Some(reason) => left_out.push(LeftOut { column: j, reason }),
            None => candidates.push(j),
        }
    }
    Ok((candidates, left_out))
}

fn reason_for_texts(
    texts: &Texts,
    name: &str,
    origin: &Origin,
    selection: &Selection,
) -> Result<Option<Reason>> {
    let levels = Levels::new(texts, 0..texts.places.len(), selection);
    if levels.names.is_empty() {
        return Ok(Some(Reason::Empty));
    }
    if levels.are_dates() {
        return Ok(Some(Reason::Dates));
    }
    check_is_text(texts, &levels, name, origin, selection)?;
    if levels.are_ids() {
        return Ok(Some(Reason::TextIds));
    }
    levels.check_count(name, selection)?;
    levels.check_spelling(name, selection)?;
    check_na(texts, &levels, name, origin, selection).map(|()| None)
}

/// Refuses a column of numbers that has a word, or that holds them as text.
pub(super) fn check_is_text(
    texts: &Texts,
    levels: &Levels,
    name: &str,
    origin: &Origin,
    selection: &Selection,
) -> Result<()> {
    if !levels.are_numbers() {
        return Ok(());
    }
    let is_word = |text: &str| !is_number(text) && !is_missing_number(text);
    let Some(row) = first_row(texts, is_word) else {
        let [categorical, drop] = ["categorical", "drop"].map(|it| selection.setting(it));
        let name = quoted(name);
        bail!(
            "the column {name} holds numbers as text; convert it, or name it in {categorical} or {drop}"
        );
    };
    Err(origin.at_cell(row, name, &Values::Texts(texts.clone()), &selection.fault_of_word()))
}

/// Refuses NA where it may be a level as well as a missing value.
fn check_na(
    texts: &Texts,
    levels: &Levels,
    name: &str,
    origin: &Origin,
    selection: &Selection,
) -> Result<()> {
    let is_open = !levels.names.iter().any(|level| level == "NA") && levels.may_have_na(name);
    let Some(row) = first_row(texts, |text| text == "NA").filter(|_| is_open) else {
        return Ok(());
    };
    let [na, categorical] = ["na", "categorical"].map(|it| selection.setting(it));
    let fault = format!(
        "which may be a level or a missing value; name the column in {categorical} if it is a level, \
         or else name NA in {na}"
    );
    Err(origin.at_cell(row, name, &Values::Texts(texts.clone()), &fault))
}

fn first_row(texts: &Texts, holds: impl Fn(&str) -> bool) -> Option<usize> {
    let found: Vec<bool> = texts.distinct.iter().map(|text| holds(text)).collect();
    texts.places.iter().position(|place| place.is_some_and(|place| found[place]))
}

/// One on each kind of column that is left out.
pub(super) fn notes(
    frame: &Frame<'_>,
    left_out: &[LeftOut],
    selection: &Selection,
) -> Result<Vec<Diagnostic>> {
    let names = |reason| {
        let names = left_out
            .iter()
            .filter(|it| it.reason == reason)
            .map(|it| quoted(&frame.name(it.column)));
        Some(listed(names)).filter(|names| !names.is_empty())
    };
    if let Some(names) = names(Reason::TextIds).filter(|_| selection.is_strict) {
        bail!(
            "the text of {names} differs from row to row, as ids do; name it in `drop` or `categorical`"
        );
    }
    if let Some(names) = names(Reason::Dates).filter(|_| selection.is_strict) {
        bail!("has dates in {names}; name it in `drop` or `categorical`");
    }
    let kinds = [
        (Reason::Index, "as an index", None),
        (Reason::Empty, "for having no values", None),
        (Reason::Dates, "as dates", Some("categorical")),
        (Reason::TextIds, "as ids, since their text differs from row to row", Some("categorical")),
        (
            Reason::NumberIds,
            "as ids, by their names and their values",
            Some("keep").filter(|_| !selection.is_strict),
        ),
    ];
    let note = |(reason, why, setting): (Reason, &str, Option<&'static str>)| {
        let unless = setting.map(|it| format!(", unless named in {}", selection.setting(it)));
        let message = format!("left out {why}{}: {}", unless.unwrap_or_default(), names(reason)?);
        Some(Diagnostic { setting, ..Diagnostic::note(Code::LeftOut, message) })
    };
    Ok(kinds.into_iter().filter_map(note).collect())
}
