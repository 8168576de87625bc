//! Tables as plain text.

use comfy_table::{CellAlignment, ContentArrangement, Table, presets};

use crate::section::TextTable;

/// The most columns of text, and the number when the output is no terminal.
const WIDEST: u16 = 144;

/// An empty table that wraps its cells to the terminal's width.
fn wrapping_table() -> Table {
    let mut table = Table::new();
    let width = table.width().filter(|&width| width > 0).map_or(WIDEST, |width| width.min(WIDEST));
    table.set_content_arrangement(ContentArrangement::Dynamic).set_width(width);
    table
}

/// Whether no cell would wrap.
pub(crate) fn fits(numbers: &TextTable) -> bool {
    let mut table = wrapping_table();
    table.set_header(&numbers.header).add_rows(&numbers.rows);
    // Each column has a space on either side.
    let width: u16 =
        table.column_max_content_widths().iter().fold(0, |sum, it| sum.saturating_add(it + 2));
    table.width().is_none_or(|room| width <= room)
}

/// A caption, and under it the table.
pub fn render(numbers: &TextTable) -> String {
    let mut table = wrapping_table();
    table.load_style(presets::NOTHING).set_header(&numbers.header).add_rows(&numbers.rows);
    for column in table.column_iter_mut().skip(1) {
        column.set_cell_alignment(CellAlignment::Right);
    }
    format!("{}\n{}", numbers.caption, table.trim_fmt())
}
