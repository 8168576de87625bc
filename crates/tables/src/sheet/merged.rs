//! Merged cells: labels that run down several rows, and headings over groups of columns.

use std::collections::{BTreeSet, HashMap};

use calamine::Dimensions;

use super::cells::{Cell, Cells, in_row};

/// Gives the value of a merged cell to each row that it spans, and that has other cells.
pub(super) fn fill_down(cells: &mut Cells, ranges: &[Dimensions]) {
    let rows: BTreeSet<u32> = cells.keys().map(|&(row, _)| row).collect();
    for Dimensions { start, end } in ranges.iter().filter(|range| range.end.0 > range.start.0) {
        let Some(cell) = cells.get(start).cloned() else { continue };
        for &row in rows.range(start.0 + 1..=end.0) {
            // Only ranges that overlap reach a filled cell, and they would take long to fill.
            if cells.insert((row, start.1), cell.clone()).is_some() {
                break;
            }
        }
    }
}

/// Makes one header of a row of names and the rows of merged headings over it. A heading goes in front
/// of the names only where those repeat.
pub(super) fn join_headings(cells: &mut Cells, ranges: &[Dimensions]) {
    let mut headings = HashMap::<u32, String>::new();
    let Some(&(mut row, _)) = cells.keys().next() else { return };
    loop {
        let spans: Vec<_> =
            ranges.iter().filter(|it| it.start.0 == row && it.end.1 > it.start.1).collect();
        let Some(&(next, _)) = cells.range((row + 1, 0)..).next().map(|(place, _)| place) else {
            return;
        };
        if spans.is_empty() && headings.is_empty() && in_row(cells, row).count() == 1 {
            row = next;
            continue;
        }
        if spans.is_empty() || !holds_names(cells, next, &spans) {
            break;
        }
        let upper: Vec<(u32, Cell)> =
            in_row(cells, row).map(|(column, cell)| (column, cell.clone())).collect();
        for (column, cell) in upper {
            cells.remove(&(row, column));
            let Some(span) = spans.iter().find(|it| it.start.1 == column) else {
                // A name with nothing under it stands for its own column.
                cells.entry((next, column)).or_insert(cell);
                continue;
            };
            for (under, _) in in_row(cells, next).filter(|it| (column..=span.end.1).contains(&it.0))
            {
                headings.insert(under, cell.text.clone());
            }
        }
        row = next;
    }
    let mut counts = HashMap::<String, usize>::new();
    in_row(cells, row).for_each(|(_, cell)| *counts.entry(cell.text.clone()).or_default() += 1);
    for (&(_, column), cell) in cells.range_mut((row, 0)..=(row, u32::MAX)) {
        if let Some(heading) = headings.get(&column).filter(|_| counts[&cell.text] > 1) {
            cell.text = format!("{heading} {}", cell.text);
            cell.own_type = Default::default();
        }
    }
}

/// Whether the cells of a row under these spans are names and not data: words, or years.
fn holds_names(cells: &Cells, row: u32, spans: &[&Dimensions]) -> bool {
    let is_year =
        |cell: &Cell| cell.text.parse().is_ok_and(|year: u16| (1900..2100).contains(&year));
    let is_under = |column: u32| spans.iter().any(|it| (it.start.1..=it.end.1).contains(&column));
    in_row(cells, row).all(|(_, cell)| !cell.is_number() || is_year(cell))
        && in_row(cells, row).any(|(column, _)| is_under(column))
}
