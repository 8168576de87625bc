//! Finds the sheet that has the table.

use std::collections::BTreeSet;

use calamine::{Reader, SheetType, SheetVisible, Xlsx};
use eht_io::{Result, bail, memory};

use super::area::{look_like_data, remove_side_notes};
use super::cells::{self, Cells, in_row, unreadable};
use super::merged::{fill_down, join_headings};
use crate::names::{listed, quoted};
use crate::row::{CellType, Row};
use crate::selection::Selection;
use crate::source::Source;

/// What a row holds for each cell, apart from its text.
const CELL_BYTES: f64 = 32.0;

pub(crate) struct Sheet {
    /// Those that are not empty, after the lines that are skipped.
    pub rows: Vec<Row>,
    /// Which sheet it is, and what was passed over on it.
    pub words: Vec<String>,
}

impl Sheet {
    pub fn read(source: &Source, selection: &Selection) -> Result<Self> {
        let mut workbook = Xlsx::new(source.raw()?).map_err(unreadable)?;
        let mut sheets = workbook.sheets_metadata().to_vec();
        sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
        let asked = &selection.reading.sheet;
        let is_wanted = |sheet: &&calamine::Sheet| {
            asked
                .as_ref()
                .map_or(sheet.visible == SheetVisible::Visible, |name| *name == sheet.name)
        };
        // If no sheet looks like data, a later one is taken only if it is much larger.
        let mut chosen: Option<(&String, Cells)> = None;
        for sheet in sheets.iter().filter(is_wanted) {
            let cells = cells::read(&mut workbook, &sheet.name)?;
            let is_data = look_like_data(&cells);
            if is_data || cells.len() > 2 * chosen.as_ref().map_or(0, |it| it.1.len()) {
                chosen = Some((&sheet.name, cells));
            }
            if is_data {
                break;
            }
        }
        let Some((name, mut cells)) = chosen else {
            let which = asked.as_ref().map_or(String::new(), |name| format!(" {}", quoted(name)));
            let names = listed(sheets.iter().map(|sheet| quoted(&sheet.name)));
            bail!("has no sheet{which} with any cells; its sheets are {names}");
        };
        let mut words = vec![format!("sheet {}", quoted(name))];
        if sheets.len() > 1 && asked.is_none() {
            words[0] += &format!(" of {}, see {}", sheets.len(), selection.setting("sheet"));
        }

        let skip = selection.reading.skip.unwrap_or(0);
        cells.retain(|&(row, _), _| u64::from(row) >= skip);
        let notes = remove_side_notes(&mut cells);
        if !notes.is_empty() {
            words.push(format!("without the cells beside the table, in {}", listed(notes)));
        }
        let merged = workbook.merge_cells_by_sheet_name(name).map_err(unreadable)?;
        fill_down(&mut cells, &merged);
        if selection.reading.header != Some(false) {
            join_headings(&mut cells, &merged);
        }
        Ok(Self { rows: rows_of(&cells)?, words })
    }
}

/// Each has a cell for every column that has any.
fn rows_of(cells: &Cells) -> Result<Vec<Row>> {
    let (rows, columns): (BTreeSet<u32>, BTreeSet<u32>) = cells.keys().copied().unzip();
    memory::check_fits("the sheet", CELL_BYTES * rows.len() as f64 * columns.len() as f64)?;
    let row_of = |&row: &u32| {
        let (mut found, mut filled) =
            (Row::empty(u64::from(row) + 1), in_row(cells, row).peekable());
        for column in &columns {
            let cell = filled.next_if(|(own, _)| own == column).map(|(_, cell)| cell);
            found.record.push_field(cell.map_or("", |cell| &cell.text));
            found.types.push(cell.map_or(CellType::Text, |cell| cell.own_type));
        }
        found
    };
    Ok(rows.iter().map(row_of).collect())
}
