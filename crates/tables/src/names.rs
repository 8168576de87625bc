//! Columns by name, and lists of them in messages.

use crate::{Error, Result};

const MOST_SHOWN: usize = 12;
const MOST_LETTERS: usize = 60;

/// The place of the one column of this name.
pub(crate) fn find(names: &[String], name: &str) -> Result<usize> {
    let mut places = (0..names.len()).filter(|&j| names[j] == name);
    match (places.next(), places.next()) {
        (Some(j), None) if !name.is_empty() => Ok(j),
        (Some(_), Some(_)) if !name.is_empty() => Err(repeated(name)),
        _ => Err(unknown(names, name)),
    }
}

/// What `find` gives for each entry of a list, or else for its parts between commas.
pub(crate) fn find_each<T>(list: &[String], find: impl Fn(&str) -> Result<T>) -> Result<Vec<T>> {
    let mut found = Vec::new();
    for entry in list {
        match find(entry) {
            Ok(whole) => found.push(whole),
            Err(_) => {
                entry.split(',').try_for_each(|part| find(part.trim()).map(|it| found.push(it)))?
            }
        }
    }
    Ok(found)
}

pub(crate) fn repeated(name: &str) -> Error {
    Error(format!("has two columns named {}; rename one", quoted(name)))
}

pub(crate) fn unknown(names: &[String], name: &str) -> Error {
    let likeness = |it: &&String| strsim::jaro_winkler(&it.to_lowercase(), &name.to_lowercase());
    let nearest = names.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    let hint = nearest
        .filter(|it| likeness(it) > 0.9)
        .map(|it| format!(" (the nearest is {})", quoted(it)));
    let shown = listed(names.iter().map(|it| quoted(it)));
    Error(format!(
        "has no column {}{}; its columns are {shown}",
        quoted(name),
        hint.unwrap_or_default()
    ))
}

/// In quotes, with control characters escaped and a long text cut short.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(MOST_LETTERS) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// The first few, between commas.
pub(crate) fn listed(items: impl IntoIterator<Item = String>) -> String {
    let mut shown: Vec<String> = items.into_iter().take(MOST_SHOWN + 1).collect();
    shown.iter_mut().skip(MOST_SHOWN).for_each(|rest| *rest = "…".to_owned());
    shown.join(", ")
}
