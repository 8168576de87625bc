//! Which columns of a sheet belong to its table, and whether it has a table of data at all.

use std::collections::{BTreeMap, BTreeSet};

use super::cells::Cells;
use crate::row::CellType;

/// A column of data has at least so many numbers, which fill this share of it.
const FEWEST_NUMBERS: usize = 5;
const SHARE_OF_NUMBERS: f64 = 0.8;
/// A sheet of words is data if it has so many rows, and a column with few different ones.
const FEWEST_ROWS_OF_WORDS: usize = 100;

/// Neighbouring columns that have cells, between empty ones.
#[derive(Default)]
struct Block {
    columns: Vec<u32>,
    rows: BTreeSet<u32>,
    cells: usize,
    first_number_row: Option<u32>,
}

/// Removes what stands beside the table, past an empty column, and returns the letters of its columns.
/// A block there is part of the table only if it starts at the header and fills half of the rows.
pub(super) fn remove_side_notes(cells: &mut Cells) -> Vec<String> {
    let columns: BTreeSet<u32> = cells.keys().map(|&(_, column)| column).collect();
    let columns = Vec::from_iter(columns);
    let new_block = |columns: &[u32]| Block { columns: columns.to_vec(), ..Block::default() };
    let mut blocks: Vec<Block> = columns.chunk_by(|a, b| a + 1 == *b).map(new_block).collect();
    for (&(row, column), cell) in &*cells {
        let place = blocks.partition_point(|block| block.columns[0] <= column) - 1;
        let block = &mut blocks[place];
        block.rows.insert(row);
        block.cells += 1;
        block.first_number_row = block.first_number_row.or(cell.is_number().then_some(row));
    }
    let Some(main) = blocks.iter().rev().max_by_key(|block| block.cells) else { return Vec::new() };
    let is_full = |&&row: &&u32| {
        let filled =
            cells.range((row, main.columns[0])..=(row, main.columns[main.columns.len() - 1]));
        2 * filled.count() > main.columns.len()
    };
    let above_data = main.first_number_row.map(|row| row.saturating_sub(1));
    let header = main.rows.iter().find(is_full).copied().max(above_data);
    let is_note = |block: &&Block| {
        block.rows.first().copied() > header || 2 * block.rows.len() < main.rows.len()
    };
    let others = blocks.iter().filter(|block| block.columns != main.columns);
    let removed: BTreeSet<u32> =
        others.filter(is_note).flat_map(|block| block.columns.clone()).collect();
    cells.retain(|(_, column), _| !removed.contains(column));
    removed.into_iter().map(letters).collect()
}

/// A, B, …, Z, AA and so on.
fn letters(column: u32) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    if column < 26 { last.into() } else { format!("{}{last}", letters(column / 26 - 1)) }
}

/// Whether the cells are data, and not a cover, a legend or a list of the columns.
pub(super) fn look_like_data(cells: &Cells) -> bool {
    let mut columns = BTreeMap::<u32, Vec<_>>::new();
    cells.iter().for_each(|(&(_, column), cell)| columns.entry(column).or_default().push(cell));
    columns.len() > 1
        && columns.values().any(|column| {
            let numbers: Vec<_> = column.iter().filter(|cell| cell.is_number()).collect();
            let counts_rows = (1_u32..)
                .zip(&numbers)
                .all(|(row, it)| it.own_type == CellType::Number(row.into()));
            let is_numeric = numbers.len() as f64 >= SHARE_OF_NUMBERS * column.len() as f64;
            let different = || column.iter().map(|cell| &cell.text).collect::<BTreeSet<_>>().len();
            (numbers.len() >= FEWEST_NUMBERS && is_numeric && !counts_rows)
                || (column.len() >= FEWEST_ROWS_OF_WORDS && 10 * different() <= column.len())
        })
}
