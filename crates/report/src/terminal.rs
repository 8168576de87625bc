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

/// A caption, and under it the table.
pub fn render(numbers: &TextTable) -> String {
    let mut table = wrapping_table();
    table.load_style(presets::NOTHING).set_header(&numbers.header).add_rows(&numbers.rows);
    for column in table.column_iter_mut().skip(1) {
        column.set_cell_alignment(CellAlignment::Right);
    }
    format!("{}\n{}", numbers.caption, table.trim_fmt())
}
