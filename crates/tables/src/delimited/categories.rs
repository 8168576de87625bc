//! Columns of text: their levels, and which of them are no categories at all.

use std::collections::{HashMap, HashSet};

use eht_io::{Result, bail};

use super::rows::Row;
use super::shapes::{are_wrapped_numbers, is_date};
use super::survey::ColumnCounts;
use crate::levels::{canonical, letters};
use crate::missing::is_missing_text;
use crate::names::quoted;
use crate::number::is_number;
use crate::selection::Selection;

const MOST_LEVELS: usize = 1000;
/// Up to this many levels make a category, unless no two rows share one.
const FEW_LEVELS: usize = 10;
/// A column with more different numbers than this is numeric, and a word in it is a mistake.
const FEW_NUMBERS: usize = 3;

/// The different texts of one column, up to one past the limit.
pub(crate) struct Levels {
    pub column: usize,
    /// Whether the user called it a category. Then only an empty cell is missing.
    pub is_declared: bool,
    /// Each level's shortest spelling, by its canonical one.
    seen: HashMap<String, String>,
    /// The cells that have one of those levels.
    cells: usize,
}

impl Levels {
    pub fn new(column: usize, is_declared: bool) -> Self {
        Self { column, is_declared, seen: HashMap::new(), cells: 0 }
    }

    pub(super) fn add(&mut self, row: &Row) {
        self.add_cells(row.cell(self.column), 1);
    }

    /// Adds so many cells with one text.
    pub fn add_cells(&mut self, cell: &str, count: usize) {
        let is_missing = if self.is_declared { cell.is_empty() } else { is_missing_text(cell) };
        let has_room = self.seen.len() <= MOST_LEVELS;
        match self.seen.get_mut(canonical(cell)) {
            Some(spelling) if cell.len() < spelling.len() => cell.clone_into(spelling),
            Some(_) => {}
            None if is_missing || !has_room => return,
            None => _ = self.seen.insert(canonical(cell).to_owned(), cell.to_owned()),
        }
        self.cells += count;
    }

    pub fn sorted(&self) -> Vec<String> {
        let mut levels: Vec<String> = self.seen.values().cloned().collect();
        sort_levels(&mut levels);
        levels
    }

    /// Whether most cells differ, as ids, names and remarks do.
    pub fn are_ids(&self) -> bool {
        let levels = self.seen.len();
        let is_mostly_new = levels > FEW_LEVELS && 2 * levels > self.cells;
        !self.is_declared && (is_mostly_new || (levels > 2 && levels == self.cells))
    }

    pub fn are_dates(&self) -> bool {
        let dates = self.seen.values().filter(|level| is_date(level)).count();
        !self.is_declared && 2 * dates > self.seen.len()
    }

    /// Refuses a column of numbers that has a word.
    pub(super) fn check_is_text(
        &self,
        name: &str,
        counts: &ColumnCounts,
        selection: &Selection,
    ) -> Result<()> {
        let word = counts.first_word.as_ref().filter(|_| self.are_numbers());
        word.map_or(Ok(()), |word| Err(word.error(name, &not_a_number(selection))))
    }

    /// Whether the column is really of numbers, perhaps with some words among them or a wrapper
    /// around them.
    pub fn are_numbers(&self) -> bool {
        let numbers = self.seen.values().filter(|level| is_number(level)).count();
        // Some of a column of random ids read as numbers by chance.
        let has_numbers = numbers > FEW_NUMBERS && 2 * numbers > self.seen.len();
        let words = self.seen.values().filter(|level| !is_number(level));
        let units: HashSet<_> = words.map(|level| unit_after_number(level)).collect();
        let has_unit = self.seen.len() > FEW_LEVELS && units.len() == 1 && !units.contains(&None);
        let cells: Vec<&str> = self.seen.values().map(String::as_str).collect();
        !self.is_declared
            && (has_numbers || has_unit || (self.are_ids() && are_wrapped_numbers(&cells)))
    }

    pub fn check_count(&self, name: &str, selection: &Selection) -> Result<()> {
        if self.seen.len() > MOST_LEVELS {
            let (name, drop) = (quoted(name), selection.setting("drop"));
            bail!(
                "the column {name} has over {MOST_LEVELS} levels; merge some, or name it in {drop}"
            );
        }
        Ok(())
    }

    /// Two levels that differ only in capitals, spaces, full stops or the forms of their letters.
    pub fn lookalikes(&self) -> Option<[String; 2]> {
        let mut by_letters = HashMap::new();
        let pair =
            |level: String| Some([by_letters.insert(letters(&level), level.clone())?, level]);
        self.sorted().into_iter().find_map(pair)
    }
}

/// Numbers by value, and then words by the alphabet.
pub(crate) fn sort_levels(levels: &mut [String]) {
    levels.sort_by_cached_key(|level| (level.to_lowercase(), level.clone()));
    let value = |level: &String| level.parse().unwrap_or(f64::INFINITY);
    levels.sort_by(|a, b| value(a).total_cmp(&value(b)));
}

/// The end of a sentence about a word in a column of numbers.
pub(super) fn not_a_number(selection: &Selection) -> String {
    let [categorical, drop, na] = ["categorical", "drop", "na"].map(|name| selection.setting(name));
    format!(
        "which is not a number; mend it, name it in {na} if it means a missing value, or name the \
         column in {categorical} or {drop}"
    )
}

fn unit_after_number(text: &str) -> Option<&str> {
    let end = text.rfind(|c: char| c.is_ascii_digit())? + 1;
    is_number(&text[..end]).then(|| text[end..].trim())
}
