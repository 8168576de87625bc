//! Missing values.

const ALWAYS_MISSING: [&str; 10] =
    ["", "na", "n/a", "#n/a", "<na>", "nan", "null", "?", ".", "\\n"];
/// What spreadsheets show for a formula without a value. SPSS writes the first.
const SPREADSHEET_ERRORS: [&str; 9] =
    ["#null!", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#nv", "#wert!", "#missing"];
/// Among words, these are words. Most are the signs of statistics offices.
const MISSING_NUMBERS: [&str; 21] = [
    "none", "missing", "-", "--", "---", "–", "—", "-nan", "n.a.", "..", "...", "…", ":", "._",
    "(x)", "(na)", "(d)", "(s)", "[x]", "[c]", "[z]",
];

/// Up to here an `f64` holds every whole number.
const EXACT_WHOLE_NUMBERS: f64 = 9e15;

fn is_among(cell: &str, words: &[&str]) -> bool {
    words.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

pub(crate) fn is_missing_text(cell: &str) -> bool {
    is_among(cell, &ALWAYS_MISSING) || is_among(cell, &SPREADSHEET_ERRORS)
}

pub(crate) fn is_missing_number(cell: &str) -> bool {
    is_missing_text(cell) || is_among(cell, &MISSING_NUMBERS) || is_lettered_code(cell)
}

/// The codes `.a` to `.z` of Stata and SAS.
pub(crate) fn is_lettered_code(cell: &str) -> bool {
    matches!(cell.as_bytes(), [b'.', letter] if letter.is_ascii_alphabetic())
}

/// The user's own codes for a missing value. A number matches however it is written.
pub(crate) struct Codes<'a> {
    texts: Vec<&'a str>,
    numbers: Vec<f64>,
}

impl<'a> Codes<'a> {
    /// An entry may list several codes between commas.
    pub fn new(entries: &'a [String]) -> Self {
        let texts: Vec<_> = entries.iter().flat_map(|it| it.split(',')).map(str::trim).collect();
        Self { numbers: texts.iter().filter_map(|text| text.parse().ok()).collect(), texts }
    }

    pub fn is_empty(&self) -> bool {
        self.texts.is_empty()
    }

    pub fn has_text(&self, cell: &str) -> bool {
        self.texts.contains(&cell)
    }

    /// A code with decimals also matches what it becomes in single precision, since a column is often
    /// widened on its way here.
    pub fn has_number(&self, value: f64) -> bool {
        let is_rounded = |code: f64| code.fract() != 0.0 || code.abs() > EXACT_WHOLE_NUMBERS;
        let matches =
            |&code: &f64| value == code || (is_rounded(code) && value == f64::from(code as f32));
        self.numbers.iter().any(matches)
    }

    pub fn has_single(&self, value: f32) -> bool {
        self.numbers.iter().any(|&code| value == code as f32)
    }

    pub fn numbers(&self) -> &[f64] {
        &self.numbers
    }

    /// NaN in place of a code.
    pub fn cleared(&self, value: f64) -> f64 {
        if self.has_number(value) { f64::NAN } else { value }
    }
}
