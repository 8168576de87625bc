//! Tells what separates a text's cells, from its first lines.

use super::rows::for_each_row;
use crate::number::is_number;
use crate::reading::Separator;
use crate::row::Row;
use crate::selection::Selection;

/// In order of preference. A comma comes late, since it may also be the decimal mark.
const MARKS: [Separator; 4] =
    [Separator::TAB, Separator::SEMICOLON, Separator::COMMA, Separator::BAR];
/// Numbers are counted in this many cells of a row.
const MOST_COUNTED: usize = 100;

/// How well a separator splits the lines.
#[derive(Default)]
struct Split {
    /// The rows that have the commonest number of cells.
    alike: usize,
    /// The numbers in those rows.
    numbers: usize,
}

/// The rows of a file's head that are not empty.
pub(super) fn sample(head: &str, separator: Separator, selection: &Selection) -> Vec<Row> {
    let mut rows = Vec::new();
    // The head may end inside a quote.
    let _ = for_each_row(head.as_bytes(), separator, 0, selection, |row| {
        rows.extend((row.width() > 0).then(|| row.clone()));
        Ok(())
    });
    rows
}

/// The separator that splits most rows into the same number of cells. A table of one column gets
/// the tab, which does not occur in it. A header is known by any of the `expected` names.
pub(super) fn guess(head: &str, expected: &[&str], selection: &Selection) -> Separator {
    let is_name =
        |line: &str| expected.iter().any(|it| it.eq_ignore_ascii_case(line.trim_matches('"')));
    let is_one_column = head.lines().any(is_name);
    let split = |separator| {
        let rows = sample(head, separator, selection);
        let (alike, fields) = commonest(rows.iter().map(Row::fields));
        let mut whole = rows.iter().filter(|row| row.fields() == fields);
        let cells = whole.clone().flat_map(|row| row.cells().take(MOST_COUNTED));
        let has_header = whole.any(|row| row.cells().any(|cell| expected.contains(&cell)));
        let is_table = fields > 1 && (has_header || !is_one_column);
        // Split at its spaces, `1, 2` has one number and not two.
        let numbers = cells.filter(|cell| is_number(cell) && !cell.ends_with(',')).count();
        if is_table { Split { alike, numbers } } else { Split::default() }
    };
    let (mut best, mut by_mark) = (MARKS[0], Split::default());
    for mark in MARKS {
        let found = split(mark);
        if found.alike > by_mark.alike {
            (best, by_mark) = (mark, found);
        }
    }
    // Words have spaces too, so spaces must do clearly better than any mark.
    let by_spaces = split(Separator::Spaces);
    let splits_more_rows = by_spaces.alike > by_mark.alike && by_spaces.numbers >= by_mark.numbers;
    let finds_more_numbers =
        2 * by_spaces.alike > by_mark.alike && by_spaces.numbers > 2 * by_mark.numbers;
    let is_only_way = by_mark.alike == 0 && by_spaces.alike > 0;
    let is_better = by_spaces.numbers > 0 && (splits_more_rows || finds_more_numbers);
    if is_better || is_only_way { Separator::Spaces } else { best }
}

/// How often the commonest value comes, and that value.
pub(super) fn commonest(values: impl Iterator<Item = usize>) -> (usize, usize) {
    let mut values: Vec<usize> = values.collect();
    values.sort_unstable();
    values.chunk_by(|a, b| a == b).map(|same| (same.len(), same[0])).max().unwrap_or_default()
}
