//! The cells of a sheet that are not empty.

use std::collections::BTreeMap;

use calamine::{DataRef, Xlsx, XlsxError};
use eht_io::{Error, Result, memory};
use unicode_normalization::UnicodeNormalization;

use crate::number::is_number;
use crate::row::CellType;
use crate::source::ReadAndSeek;

/// A time of day or a duration is a number of days, which a format may show as a date in 1900.
const FIRST_DATE: f64 = 367.0;

pub(super) type Workbook<'a> = Xlsx<Box<dyn ReadAndSeek + 'a>>;
/// By row and then by column, from 0. A stray cell far from the table would make a rectangle vast.
pub(super) type Cells = BTreeMap<(u32, u32), Cell>;

#[derive(Clone)]
pub(super) struct Cell {
    pub text: String,
    pub own_type: CellType,
}

impl Cell {
    pub fn is_number(&self) -> bool {
        self.own_type != CellType::Text || is_number(&self.text)
    }
}

pub(super) fn unreadable(cause: XlsxError) -> Error {
    Error::Input(format!("is a workbook, but cannot be read: {cause}"))
}

pub(super) fn read(workbook: &mut Workbook<'_>, sheet: &str) -> Result<Cells> {
    let mut reader = workbook.worksheet_cells_reader(sheet).map_err(unreadable)?;
    let (mut cells, mut formulas, mut bytes) = (Cells::new(), Vec::new(), 0);
    let uncomputed = Cell { text: "=".to_owned(), own_type: CellType::Uncomputed };
    while let Some(record) = reader.next_cell_with_formula_metadata().map_err(unreadable)? {
        let cell = match (&record.value, &record.formula) {
            (DataRef::Empty, Some(_)) => uncomputed.clone(),
            (value, _) => typed(value),
        };
        if cell.text.trim().is_empty() {
            continue;
        }
        if record.formula.is_some() {
            formulas.push(record.pos);
        }
        bytes += 4 * (size_of::<Cell>() + cell.text.len());
        cells.insert(record.pos, cell);
        if cells.len().is_power_of_two() {
            memory::check_fits("the sheet", bytes as f64)?;
        }
    }
    // Some writers that compute nothing give every formula the value 0.
    if formulas.len() > 1
        && formulas.iter().all(|place| cells[place].own_type == CellType::Number(0.0))
    {
        cells.extend(formulas.into_iter().map(|place| (place, uncomputed.clone())));
    }
    Ok(cells)
}

fn typed(value: &DataRef<'_>) -> Cell {
    let number = |value: f64| Cell { text: value.to_string(), own_type: CellType::Number(value) };
    let text = |text: &str| Cell {
        text: text.replace(['\n', '\r', '\0'], " ").nfc().collect(),
        own_type: CellType::Text,
    };
    match value {
        DataRef::Empty => text(""),
        DataRef::Int(whole) => number(*whole as f64),
        DataRef::Float(value) => number(*value),
        DataRef::Bool(is_true) => text(if *is_true { "TRUE" } else { "FALSE" }),
        DataRef::Error(_) => text("#N/A"),
        DataRef::DateTime(time)
            if time.is_duration() || (0.0..FIRST_DATE).contains(&time.as_f64()) =>
        {
            number(time.as_f64())
        }
        DataRef::DateTime(time) => text(&match time.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, 0) => format!("{year}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, _) => {
                format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
            }
        }),
        DataRef::SharedString(string) => text(string),
        DataRef::String(string) | DataRef::DateTimeIso(string) | DataRef::DurationIso(string) => {
            text(string)
        }
    }
}

/// The cells of one row, with their columns.
pub(super) fn in_row(cells: &Cells, row: u32) -> impl Iterator<Item = (u32, &Cell)> {
    cells.range((row, 0)..=(row, u32::MAX)).map(|(&(_, column), cell)| (column, cell))
}
