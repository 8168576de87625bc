//! A column of text.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use crate::missing::{Codes, is_missing_text};
use crate::number::truth;

/// Each different text once, and for each row which one it has.
#[derive(Clone, Debug)]
pub struct Texts {
    /// The different texts.
    pub distinct: Vec<String>,
    /// For each row, the place of its text. `None` is a missing value.
    pub places: Vec<Option<usize>>,
    /// What the column's type says of them.
    pub kind: TextKind,
}

/// The type of a column that is not of numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TextKind {
    /// Its cells decide what it is, and it may turn out to hold ids.
    Text,
    /// It is a category, whatever it holds.
    Category,
    /// The same, and its texts are in the order of its levels.
    OrderedCategory,
    /// It holds dates or times.
    Dates,
}

impl TextKind {
    pub(crate) fn is_category(self) -> bool {
        matches!(self, Self::Category | Self::OrderedCategory)
    }
}

impl Texts {
    /// Numbers as a category. NaN is a missing value.
    pub(crate) fn of_numbers(numbers: &[f64]) -> Self {
        let mut builder = TextsBuilder::new(usize::MAX);
        for number in numbers {
            // Adding 0 makes −0 the same level as 0.
            builder.push((!number.is_nan()).then(|| (number + 0.0).to_string()).as_deref());
        }
        builder.finish(TextKind::Category)
    }

    /// Trims the texts as a CSV's cells are, and makes a missing value of each of the user's codes.
    pub(super) fn clean(&mut self, codes: &Codes<'_>) {
        self.distinct.iter_mut().for_each(|text| *text = text.trim().nfc().collect());
        self.clear(|text| {
            codes.has_text(text) || text.parse().is_ok_and(|it| codes.has_number(it))
        });
    }

    pub(super) fn clear(&mut self, is_missing: impl Fn(&str) -> bool) {
        let are_missing: Vec<bool> = self.distinct.iter().map(|text| is_missing(text)).collect();
        self.places.iter_mut().for_each(|place| *place = place.filter(|&it| !are_missing[it]));
    }

    /// How many of these rows have each text.
    pub(crate) fn counts(&self, rows: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let mut counts = vec![0; self.distinct.len()];
        rows.into_iter().filter_map(|i| self.places[i]).for_each(|place| counts[place] += 1);
        counts
    }

    /// 1 for true and 0 for false, or else the first text that is neither, and is not missing.
    pub(super) fn as_truths(&self) -> Result<Vec<f64>, &str> {
        let number = |place: &Option<usize>| match place.map(|place| &*self.distinct[place]) {
            Some(text) if !is_missing_text(text) => truth(text).map(f64::from).ok_or(text),
            _ => Ok(f64::NAN),
        };
        self.places.iter().map(number).collect()
    }

    /// For each row, the number that stands for its text, or NaN.
    pub(crate) fn by_row(&self, numbers: &[f64]) -> Vec<f64> {
        self.places.iter().map(|place| place.map_or(f64::NAN, |place| numbers[place])).collect()
    }
}

/// Gathers a column's cells, row by row.
pub(crate) struct TextsBuilder {
    known: HashMap<String, usize>,
    places: Vec<Option<usize>>,
    most: usize,
}

impl TextsBuilder {
    /// Past the `most` different texts a new one counts as missing, so that a column of ids or remarks
    /// is not held whole.
    pub fn new(most: usize) -> Self {
        Self { known: HashMap::new(), places: Vec::new(), most }
    }

    pub fn push(&mut self, cell: Option<&str>) {
        let next = self.known.len();
        let place = match cell {
            Some(cell) if next < self.most && !self.known.contains_key(cell) => {
                self.known.insert(cell.to_owned(), next);
                Some(next)
            }
            _ => cell.and_then(|cell| self.known.get(cell).copied()),
        };
        self.places.push(place);
    }

    pub fn finish(self, kind: TextKind) -> Texts {
        let mut distinct = vec![String::new(); self.known.len()];
        self.known.into_iter().for_each(|(text, place)| distinct[place] = text);
        Texts { distinct, places: self.places, kind }
    }
}
