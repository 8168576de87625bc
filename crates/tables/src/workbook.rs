//! A sheet of an `.xlsx` workbook, as the CSV that holds the same cells. Its rows are the lines.

use calamine::{DataRef, Reader, Sheet, SheetType, SheetVisible, Xlsx};
use eht_io::{Error, Result, bail, memory};
use encoding_rs::UTF_8;

use crate::names::{listed, quoted};
use crate::number::Decimal;
use crate::selection::Selection;
use crate::source::{ReadAndSeek, Source};
use crate::text::Text;

/// A cell that is not empty, with its row and its column from 0.
type Cell = ((u32, u32), String);

/// The text with commas between its cells, and words that say which sheet it is.
pub(crate) fn as_text(source: &Source, selection: &Selection) -> Result<(Text, String)> {
    let mut workbook = Xlsx::new(source.raw()?).map_err(unreadable)?;
    let mut sheets = workbook.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    let names = listed(sheets.iter().map(|sheet| quoted(&sheet.name)));
    let (asked, decimal) = (&selection.reading.sheet, selection.reading.decimal);
    let is_wanted = |sheet: &&Sheet| {
        asked.as_ref().map_or(sheet.visible == SheetVisible::Visible, |name| *name == sheet.name)
    };
    let mut chosen = None;
    for sheet in sheets.iter().filter(is_wanted) {
        let cells = cells(&mut workbook, &sheet.name, decimal.unwrap_or(Decimal::Point))?;
        // A cover sheet has no two rows of several cells.
        let rows = cells.chunk_by(|a, b| a.0.0 == b.0.0);
        let has_table = rows.filter(|row| row.len() > 1).count() > 1;
        if has_table || (chosen.is_none() && !cells.is_empty()) {
            chosen = Some((&sheet.name, cells));
        }
        if has_table {
            break;
        }
    }
    let Some((name, cells)) = chosen else {
        let which = asked.as_ref().map_or(String::new(), |name| format!(" {}", quoted(name)));
        bail!("has no sheet{which} with any cells; its sheets are {names}");
    };
    let mut words = format!("sheet {}", quoted(name));
    if sheets.len() > 1 && asked.is_none() {
        words += &format!(" of {}, see {}", sheets.len(), selection.setting("sheet"));
    }
    Ok((Text { source: Source::Bytes(as_csv(cells)?), encoding: UTF_8 }, words))
}

fn unreadable(cause: calamine::XlsxError) -> Error {
    Error::Input(format!("is a workbook, but cannot be read: {cause}"))
}

/// One by one, since a stray cell far from the table would make the sheet's rectangle vast.
fn cells(
    workbook: &mut Xlsx<Box<dyn ReadAndSeek + '_>>,
    sheet: &str,
    decimal: Decimal,
) -> Result<Vec<Cell>> {
    let mut reader = workbook.worksheet_cells_reader(sheet).map_err(unreadable)?;
    let (mut cells, mut bytes) = (Vec::new(), 0);
    while let Some(cell) = reader.next_cell().map_err(unreadable)? {
        let text = written(cell.get_value(), decimal);
        if !text.trim().is_empty() {
            bytes += 3 * (size_of::<Cell>() + text.len());
            cells.push((cell.get_position(), text));
            if cells.len().is_power_of_two() {
                memory::check_fits("the sheet", bytes as f64)?;
            }
        }
    }
    Ok(cells)
}

fn written(value: &DataRef<'_>, decimal: Decimal) -> String {
    let number = |value: f64| value.to_string().replace('.', &decimal.mark().to_string());
    let on_one_line = |text: &str| text.replace(['\n', '\r', '\0'], " ");
    match value {
        DataRef::Empty => String::new(),
        DataRef::Int(whole) => whole.to_string(),
        DataRef::Float(value) => number(*value),
        DataRef::Bool(is_true) => is_true.to_string().to_uppercase(),
        DataRef::Error(_) => "#N/A".to_owned(),
        DataRef::DateTime(time) if time.is_duration() => number(time.as_f64()),
        DataRef::DateTime(time) => match time.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, 0) => format!("{year}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, _) => {
                format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
            }
        },
        DataRef::SharedString(text) => on_one_line(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            on_one_line(text)
        }
    }
}

fn as_csv(mut cells: Vec<Cell>) -> Result<Vec<u8>> {
    cells.sort_by_key(|(position, _)| *position);
    let columns = || cells.iter().map(|((_, column), _)| *column as usize);
    let first = columns().min().unwrap_or(0);
    let width = columns().max().unwrap_or(0) + 1 - first;
    let rows = cells.last().map_or(0, |((row, _), _)| row + 1);
    memory::check_fits("the sheet", 8.0 * f64::from(rows) * width as f64)?;
    let (mut writer, mut cells) = (csv::Writer::from_writer(Vec::new()), cells.iter().peekable());
    for row in 0..rows {
        let mut record = vec![""; width];
        while let Some(((_, column), text)) = cells.next_if(|((it, _), _)| *it == row) {
            record[*column as usize - first] = text;
        }
        writer.write_record(record).map_err(Error::input)?;
    }
    writer.into_inner().map_err(Error::input)
}
