//! Tells a table's titles and its header from its rows, by its first lines.

use crate::missing::is_missing_number;
use crate::number::{self, Decimal, is_number};
use crate::row::Row;

/// Whether the line starts with `# `, and is no row of a table of `width` columns.
pub(super) fn is_comment(row: &Row, width: usize) -> bool {
    let is_marked = row.cell(0).starts_with("# ") || (row.cell(0) == "#" && row.fields() == 1);
    // A spreadsheet fills the line of a comment with empty cells.
    let is_row =
        row.width() == width || (row.fields() == width && row.width() > 1 && has_number(row));
    is_marked && !is_row
}

fn has_number(row: &Row) -> bool {
    row.cells().any(is_number)
}

fn is_word(cell: &str) -> bool {
    !is_missing_number(cell) && !is_number(cell)
}

fn is_all_numbers(row: &Row) -> bool {
    has_number(row) && !row.cells().any(is_word)
}

/// Whether the first of these rows is a title: text that leaves most of its row empty, or that
/// stands over a header.
pub(super) fn is_title(rows: &[Row], width: usize) -> bool {
    let first = &rows[0];
    // R leaves out the name of an index.
    let is_short = first.width() < (width.max(1) - 1).max(2).min(width);
    let is_over_header = matches!(rows, [_, header, data, ..]
        if !has_number(header) && has_number(data)
            && (first.width() < header.width() || first.cell(0).starts_with('#')));
    (is_short || is_over_header || is_comment(first, width)) && !is_all_numbers(first)
}

/// Whether `first` is a header. It is data if its cells are like those of the `later` rows.
pub(super) fn is_header(first: &Row, later: &[Row]) -> bool {
    let index = usize::from(first.cell(0).is_empty());
    let counts_from_zero =
        first.cells().skip(index).zip(0..).all(|(cell, j)| cell == j.to_string());
    if counts_from_zero && (index == 1 || first.width() > 3) {
        return true;
    }
    if is_all_numbers(first) || later.is_empty() {
        return !is_all_numbers(first);
    }
    // Files that were joined repeat their header, which proves nothing.
    let others: Vec<&Row> = later.iter().filter(|row| !row.cells().eq(first.cells())).collect();
    let column = |j: usize| others.iter().map(move |row| row.cell(j));
    let is_for_most = |holds: &dyn Fn(usize, &str) -> bool| {
        2 * first.cells().enumerate().filter(|&(j, cell)| holds(j, cell)).count() > first.width()
    };
    let mostly_recurs = is_for_most(&|j, cell| column(j).any(|it| it == cell));
    let is_mostly_alike = || is_for_most(&|j, cell| is_like(cell, column(j)));
    let are_labels = has_even_steps(first) && !others.iter().any(|row| has_even_steps(row));
    let over_numbers = |&(j, cell): &(usize, &str)| is_word(cell) && column(j).any(is_number);
    let words: Vec<_> = first.cells().enumerate().filter(over_numbers).map(|it| it.1).collect();
    match words[..] {
        [] if has_number(first) => are_labels && !mostly_recurs,
        [] => !mostly_recurs,
        _ if words.iter().all(|word| is_mistyped_number(word)) => !is_mostly_alike(),
        _ => are_labels || words.contains(&"y") || !is_mostly_alike(),
    }
}

/// Whether the column has this cell too, or has numbers that lie near it.
fn is_like<'a>(cell: &str, mut column: impl Iterator<Item = &'a str>) -> bool {
    let Some(number) = value(cell) else { return column.any(|it| it == cell) };
    let widen = |(low, high): (f64, f64), it| (low.min(it), high.max(it));
    let (low, high) = column.filter_map(value).fold((f64::NAN, f64::NAN), widen);
    (low - (high - low)..=high + (high - low)).contains(&number)
}

fn value(cell: &str) -> Option<f64> {
    Decimal::BOTH.into_iter().find_map(|decimal| number::value(cell, decimal))
}

/// Whether its numbers are whole and rise or fall evenly, as years and wavelengths do. Two numbers
/// always do, so they must be neighbours of four digits.
fn has_even_steps(row: &Row) -> bool {
    let numbers = row.cells().filter(|cell| is_number(cell)).map(|cell| cell.parse::<i32>().ok());
    let numbers: Vec<i64> =
        numbers.map(|it| it.map(i64::from)).collect::<Option<_>>().unwrap_or_default();
    match numbers[..] {
        [first @ 1000..=9999, second] => (second - first).abs() == 1,
        [first, second, _, ..] => {
            first != second && numbers.windows(2).all(|two| two[1] - two[0] == second - first)
        }
        _ => false,
    }
}

fn is_mistyped_number(word: &str) -> bool {
    let is_of_number = |c: &char| c.is_ascii_digit() || ".,-+".contains(*c);
    let is_name = word.starts_with(char::is_alphabetic) && !word.contains('.');
    !is_name && 2 * word.chars().filter(is_of_number).count() >= word.chars().count()
}

/// The header's cells, for a table of `width` columns.
pub(super) fn names(header: &Row, width: usize) -> Vec<String> {
    let mut names: Vec<String> = (0..header.fields()).map(|j| header.cell(j).to_owned()).collect();
    // NumPy writes its header as a comment.
    if names[0].starts_with("# ") && !names[0].starts_with("# of ") {
        names[0].drain(..2);
    }
    if names.len() + 1 == width {
        names.insert(0, String::new());
    }
    names
}
