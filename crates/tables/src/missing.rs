//! Missing values.

use crate::selection::Selection;

const ALWAYS_MISSING: [&str; 10] =
    ["", "na", "n/a", "#n/a", "<na>", "nan", "null", "?", ".", "\\n"];
/// Among words, these are words.
const MISSING_NUMBERS: [&str; 6] = ["none", "-", "--", "–", "—", "-nan"];

pub(crate) fn is_missing_text(cell: &str) -> bool {
    ALWAYS_MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

pub(crate) fn is_missing_number(cell: &str) -> bool {
    is_missing_text(cell) || MISSING_NUMBERS.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// The end of a sentence about a cell.
pub(crate) fn fault(selection: &Selection) -> String {
    format!("a missing value; set {} to drop or mean", selection.setting("missing"))
}
