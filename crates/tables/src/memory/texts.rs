//! A column of text in memory, and its levels.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use crate::delimited::Levels;
use crate::levels::canonical;
use crate::missing::Codes;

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
    /// It is judged as a CSV's column is, and may turn out to hold ids.
    Text,
    /// It is a category, whatever it holds.
    Category,
    /// It holds dates or times.
    Dates,
}

impl Texts {
    /// Numbers as a category. NaN is a missing value.
    pub(super) fn of_numbers(numbers: &[f64]) -> Self {
        let (mut distinct, mut known) = (Vec::new(), HashMap::new());
        // Adding 0 makes −0 the same level as 0.
        let mut place = |number: f64| {
            *known.entry((number + 0.0).to_bits()).or_insert_with(|| {
                distinct.push((number + 0.0).to_string());
                distinct.len() - 1
            })
        };
        let places = numbers.iter().map(|&it| (!it.is_nan()).then(|| place(it))).collect();
        Self { distinct, places, kind: TextKind::Category }
    }

    /// The texts as a CSV's cells would be read, with the user's codes for missing values emptied.
    pub(super) fn cleaned(&self, codes: &Codes<'_>) -> Self {
        let clean = |text: &String| {
            let cell = text.trim();
            let is_code = codes.has_text(cell) || cell.parse().is_ok_and(|it| codes.has_number(it));
            if is_code { String::new() } else { cell.nfc().collect() }
        };
        Self { distinct: self.distinct.iter().map(clean).collect(), ..self.clone() }
    }

    /// The levels that some rows have.
    pub(super) fn levels(&self, rows: &[usize]) -> Levels {
        let mut counts = vec![0; self.distinct.len()];
        rows.iter().filter_map(|&i| self.places[i]).for_each(|place| counts[place] += 1);
        let mut levels = Levels::new(0, self.kind == TextKind::Category);
        let present = self.distinct.iter().zip(counts).filter(|(_, count)| *count > 0);
        present.for_each(|(text, count)| levels.add_cells(text, count));
        levels
    }

    /// For each different text, its place among the levels.
    pub(super) fn places_among(&self, levels: &[String]) -> Vec<Option<usize>> {
        let mut places: HashMap<&str, usize> =
            levels.iter().map(|level| canonical(level)).zip(0..).collect();
        places.extend(levels.iter().map(String::as_str).zip(0..));
        let place = |text: &String| places.get(&**text).or(places.get(canonical(text))).copied();
        self.distinct.iter().map(place).collect()
    }

    /// Each row's place among the levels, or NaN.
    pub(super) fn row_places(&self, levels: &[String]) -> Vec<f64> {
        let places = self.places_among(levels).into_iter();
        self.by_row(&Vec::from_iter(places.map(|it| it.map_or(f64::NAN, |place| place as f64))))
    }

    /// For each row, the number that stands for its text, or NaN.
    pub(super) fn by_row(&self, numbers: &[f64]) -> Vec<f64> {
        self.places.iter().map(|place| place.map_or(f64::NAN, |place| numbers[place])).collect()
    }
}
