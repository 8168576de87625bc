//! Columns of text: their levels, and which of them are no categories at all.

use std::collections::{HashMap, HashSet};

use eht_io::{Result, bail};

use super::levels::{canonical, letters, places_among};
use super::shapes::{are_wrapped_numbers, is_date};
use crate::frame::{TextKind, Texts};
use crate::missing::is_missing_text;
use crate::names::quoted;
use crate::number::is_number;
use crate::selection::Selection;

const MOST_LEVELS: usize = 1000;
/// With so many different texts a column has too many levels, however many spellings each has.
pub(crate) const MOST_TEXTS: usize = 4 * MOST_LEVELS;
/// Up to this many levels make a category, unless no two rows share one.
pub(super) const FEW_LEVELS: usize = 10;
/// A column with more different numbers than this is numeric, and a word in it is a mistake.
const FEW_NUMBERS: usize = 3;
/// In levels as short as Aa and AA, capitals have a meaning.
const LONGEST_CODE: usize = 2;
const PLACE_WORDS: [&str; 4] = ["region", "continent", "market", "territory"];

/// The levels that some rows of a column have.
pub(super) struct Levels {
    /// In the column's own order if it has one. Otherwise numbers come by value, and then words by the
    /// alphabet.
    pub names: Vec<String>,
    /// The cells that have one of them.
    cells: usize,
    kind: TextKind,
}

impl Levels {
    pub fn new(
        texts: &Texts,
        rows: impl IntoIterator<Item = usize>,
        selection: &Selection,
    ) -> Self {
        let is_missing = |text: &str| match texts.kind.is_category() {
            true => text.is_empty(),
            false => is_missing_text(text) && !selection.is_no_code(text),
        };
        let (mut names, mut places, mut cells) = (Vec::<String>::new(), HashMap::new(), 0);
        for (text, count) in texts.distinct.iter().zip(texts.counts(rows)) {
            if count == 0 || is_missing(text) {
                continue;
            }
            // Each level has its shortest spelling.
            let place = *places.entry(canonical(text)).or_insert(names.len());
            match names.get_mut(place) {
                Some(spelling) if text.len() < spelling.len() => spelling.clone_from(text),
                Some(_) => {}
                None => names.push(text.clone()),
            }
            cells += count;
        }
        if texts.kind != TextKind::OrderedCategory {
            sort_levels(&mut names);
        }
        Self { names, cells, kind: texts.kind }
    }

    /// Each row's place among them, or NaN.
    pub fn of_rows(&self, texts: &Texts) -> Vec<f64> {
        let places = places_among(&texts.distinct, &self.names).into_iter();
        texts.by_row(&Vec::from_iter(places.map(|it| it.map_or(f64::NAN, |place| place as f64))))
    }

    /// Whether most cells differ, as ids, names and remarks do.
    pub fn are_ids(&self) -> bool {
        let levels = self.names.len();
        let is_mostly_new = levels > FEW_LEVELS && 2 * levels > self.cells;
        !self.kind.is_category() && (is_mostly_new || (levels > 2 && levels == self.cells))
    }

    pub fn are_dates(&self) -> bool {
        let dates = || self.names.iter().filter(|level| is_date(level)).count();
        self.kind == TextKind::Dates
            || (self.kind == TextKind::Text && 2 * dates() > self.names.len())
    }

    /// Whether the column is really of numbers, perhaps with some words among them or a wrapper
    /// around them.
    pub fn are_numbers(&self) -> bool {
        if self.kind.is_category() {
            return false;
        }
        let numbers = self.names.iter().filter(|level| is_number(level)).count();
        // Some of a column of random ids read as numbers by chance.
        let has_numbers = numbers > FEW_NUMBERS && 2 * numbers > self.names.len();
        let words = self.names.iter().filter(|level| !is_number(level));
        let units: HashSet<_> = words.map(|level| unit_after_number(level)).collect();
        let has_unit = self.names.len() > FEW_LEVELS && units.len() == 1 && !units.contains(&None);
        let cells: Vec<&str> = self.names.iter().map(String::as_str).collect();
        has_numbers || has_unit || (self.are_ids() && are_wrapped_numbers(&cells))
    }

    /// Whether NA may be one of them, as North America or Namibia is: they are codes like it, or the
    /// column's name says that they are places.
    pub fn may_have_na(&self, column: &str) -> bool {
        let is_code = |level: &&String| {
            (2..=5).contains(&level.len())
                && level.bytes().all(|byte| byte.is_ascii_uppercase())
                && !["YES", "NO", "TRUE", "FALSE"].contains(&level.as_str())
        };
        let (column, codes) = (column.to_lowercase(), self.names.iter().filter(is_code).count());
        2 * codes > self.names.len() || PLACE_WORDS.iter().any(|word| column.contains(word))
    }

    pub fn check_count(&self, name: &str, selection: &Selection) -> Result<()> {
        if self.names.len() > MOST_LEVELS {
            let (name, drop) = (quoted(name), selection.setting("drop"));
            bail!(
                "the column {name} has over {MOST_LEVELS} levels; merge some, or name it in {drop}"
            );
        }
        Ok(())
    }

    /// Refuses two levels that differ only in capitals, spaces, full stops or the forms of their
    /// letters.
    pub fn check_spelling(&self, name: &str, selection: &Selection) -> Result<()> {
        let mut by_letters = HashMap::new();
        let words = self.names.iter().filter(|it| !self.kind.is_category() && !is_number(it));
        for level in words {
            let Some(other) = by_letters.insert(letters(level), level) else { continue };
            if level.chars().count().max(other.chars().count()) > LONGEST_CODE {
                let [other, level, name] = [other, level, name].map(quoted);
                let setting = selection.setting("categorical");
                bail!(
                    "has {other} and {level} in {name}, which may be one level; spell them alike, or \
                     name the column in {setting} if they are two"
                );
            }
        }
        Ok(())
    }
}

/// Numbers by value, and then words by the alphabet.
pub(super) fn sort_levels(levels: &mut [String]) {
    levels.sort_by_cached_key(|level| (level.to_lowercase(), level.clone()));
    let value = |level: &String| level.parse().unwrap_or(f64::INFINITY);
    levels.sort_by(|a, b| value(a).total_cmp(&value(b)));
}

fn unit_after_number(text: &str) -> Option<&str> {
    let end = text.rfind(|c: char| c.is_ascii_digit())? + 1;
    is_number(&text[..end]).then(|| text[end..].trim())
}
