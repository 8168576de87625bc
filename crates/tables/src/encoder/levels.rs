//! When two cells of a category mean one level, or may mean it.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

/// Two texts that are nearer than this, by Jaro and Winkler's measure, may be one misspelt.
const LIKENESS: f64 = 0.88;

/// `3` for `3.0`, which pandas writes once a column of whole numbers has a gap.
pub(super) fn canonical(cell: &str) -> &str {
    let whole = cell.strip_suffix(".0").or_else(|| cell.strip_suffix(".00"));
    whole.filter(|whole| whole.parse::<i64>().is_ok()).unwrap_or(cell)
}

/// For each text, its place among the levels.
pub(super) fn places_among(texts: &[String], levels: &[String]) -> Vec<Option<usize>> {
    let mut places: HashMap<&str, usize> = levels.iter().map(|it| canonical(it)).zip(0..).collect();
    // An older model may know 2 and 2.0 as two levels, so the exact spellings come last.
    places.extend(levels.iter().map(String::as_str).zip(0..));
    let place = |text: &String| places.get(&**text).or(places.get(canonical(text))).copied();
    texts.iter().map(place).collect()
}

/// A level without its capitals, spaces, full stops and the forms of its letters.
pub(super) fn letters(level: &str) -> String {
    level.nfkc().filter(|c| !matches!(c, ' ' | '.')).flat_map(char::to_lowercase).collect()
}

/// Whether the cell may be the level, shortened or misspelt. Codes with other digits are not.
pub(super) fn may_mean(cell: &str, level: &str) -> bool {
    let digits = |text: &str| {
        text.chars().filter(char::is_ascii_digit).skip_while(|&it| it == '0').collect::<String>()
    };
    let (cell, level) = (letters(canonical(cell)), letters(canonical(level)));
    let is_part = cell.starts_with(&level) || level.starts_with(&cell);
    let is_same_number = cell.parse::<f64>().is_ok_and(|it| level.parse() == Ok(it));
    digits(&cell) == digits(&level)
        && (is_part || is_same_number || strsim::jaro_winkler(&cell, &level) > LIKENESS)
}
