//! Columns by name, and lists of them in messages.

use eht_io::{Error, Result};
use unicode_normalization::UnicodeNormalization;

const MOST_SHOWN: usize = 12;
const MOST_LETTERS: usize = 60;

/// The places of the columns of this name, or else of those that differ from it only in capitals.
pub(crate) fn places(names: &[String], name: &str) -> Result<Vec<usize>> {
    let name: String = name.nfc().collect();
    let matching =
        |is: &dyn Fn(&str) -> bool| (0..names.len()).filter(|&j| is(&names[j])).collect::<Vec<_>>();
    let (mut places, lowercase) = (matching(&|it| it == name), name.to_lowercase());
    if places.is_empty() {
        places = matching(&|it| it.to_lowercase() == lowercase);
    }
    if places.is_empty() || name.is_empty() { Err(unknown(names, &name)) } else { Ok(places) }
}

/// The place of the one column of this name.
pub(crate) fn find(names: &[String], name: &str) -> Result<usize> {
    match places(names, name)?[..] {
        [place] => Ok(place),
        _ => Err(repeated(name)),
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
    Error::Input(format!("has two columns named {}; rename one", quoted(name)))
}

fn unknown(names: &[String], name: &str) -> Error {
    let likeness = |it: &&String| strsim::jaro_winkler(&it.to_lowercase(), &name.to_lowercase());
    let nearest = names.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    let nearest = nearest.filter(|it| likeness(it) > 0.9);
    let hint = nearest.map_or(String::new(), |it| format!(" (the nearest is {})", quoted(it)));
    let shown = listed(names.iter().map(|it| quoted(it)));
    Error::Input(format!("has no column {}{hint}; its columns are {shown}", quoted(name)))
}

/// The words of a name or a label, in small letters. A capital after a small letter starts one.
pub(crate) fn words(text: &str) -> Vec<String> {
    let (mut words, mut last) = (Vec::<String>::new(), ' ');
    for c in text.chars() {
        let starts_word = !last.is_alphabetic() || (last.is_lowercase() && c.is_uppercase());
        match words.last_mut() {
            _ if !c.is_alphabetic() => {}
            Some(word) if !starts_word => word.extend(c.to_lowercase()),
            _ => words.push(c.to_lowercase().collect()),
        }
        last = c;
    }
    words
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
