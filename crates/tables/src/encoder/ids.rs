//! Columns of numbers that only name their rows. A table that is sorted by its target gives such a
//! column a perfect fit that says nothing of new rows.

use std::collections::HashSet;

use super::categories::FEW_LEVELS;
use crate::names::words;

/// With one of these words in its name, a column of many whole numbers is an id.
const ID_WORDS: [&str; 6] = ["id", "ids", "uid", "uuid", "identifier", "seqn"];
/// What rows are called, and what their numbers are.
const ROW_WORDS: [&str; 20] = [
    "row",
    "obs",
    "observation",
    "record",
    "case",
    "subject",
    "patient",
    "participant",
    "respondent",
    "person",
    "sample",
    "specimen",
    "customer",
    "user",
    "employee",
    "student",
    "passenger",
    "serial",
    "s",
    "sl",
];
const NUMBER_WORDS: [&str; 7] = ["no", "nr", "num", "number", "index", "idx", "key"];
/// Fewer rows than this rise one by one by chance.
const FEWEST_COUNTED: usize = 8;

/// How R and pandas name an index that they write, or have read back.
pub(crate) fn is_index(place: usize, name: &str) -> bool {
    let is_of_r =
        ["rownames", "rowname", "row.names", "row_names"].contains(&&*name.to_lowercase());
    is_of_r || name.starts_with("Unnamed: 0") || (place == 0 && ["", "...1"].contains(&name))
}

/// Whether a name says that its column is an id, or else whether it may. A name such as `number` or `case`
/// may also be a quantity's.
fn says_id(name: &str) -> (bool, bool) {
    let words = words(name);
    let is_row = |word: &str| ROW_WORDS.contains(&word);
    let is_number = |word: &str| NUMBER_WORDS.contains(&word);
    let is_id_word =
        |word: &String| ID_WORDS.contains(&&**word) || word.strip_suffix("id").is_some_and(is_row);
    let may_be_id = match &words[..] {
        [] => name == "#",
        [only] => only != "s" && (is_row(only) || is_number(only)),
        [row, number] => is_row(row) && is_number(number),
        _ => false,
    };
    (words.iter().any(is_id_word), may_be_id)
}

/// Whether a column of this name may tell subjects apart.
pub(super) fn names_subjects(name: &str) -> bool {
    says_id(name) != (false, false)
}

/// Whether both its name and its values say that the column is an id.
pub(super) fn is_id(name: &str, values: impl FnOnce() -> Vec<f64>) -> bool {
    let (is_called_id, may_be_id) = says_id(name);
    if !is_called_id && !may_be_id {
        return false;
    }
    let known: Vec<f64> = values().into_iter().filter(|value| !value.is_nan()).collect();
    let distinct = known.iter().map(|value| value.to_bits()).collect::<HashSet<_>>().len();
    let all_differ = distinct == known.len() && distinct > 2;
    known.iter().all(|value| value.fract() == 0.0)
        && (all_differ || (is_called_id && distinct > FEW_LEVELS))
}

/// Whether the values are the numbers of their rows, from 0 or from 1.
pub(super) fn counts_rows(values: impl ExactSizeIterator<Item = f64>) -> bool {
    let is_long = values.len() >= FEWEST_COUNTED;
    let mut offsets = values.enumerate().map(|(i, value)| value - i as f64);
    let first = offsets.next().filter(|first| [0.0, 1.0].contains(first));
    is_long && first.is_some_and(|first| offsets.all(|offset| offset == first))
}
