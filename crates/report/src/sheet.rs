//! Rows of numbers and text, as CSV.

use std::io::{self, Write};

use eht_io::escaped;

/// A cell of a CSV.
#[derive(Clone)]
pub enum Cell {
    /// It stays text in a spreadsheet.
    Text(String),
    /// It keeps every digit.
    Number(f64),
    /// A cell of a user's table. A number stays as it was written, and anything else is text.
    Copied(String),
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<f64> for Cell {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl Cell {
    /// A grid's value, which is a number if it reads as one.
    pub(crate) fn of_grid(value: &str) -> Self {
        let number = value.parse().ok().filter(|number: &f64| !number.is_nan());
        number.map_or_else(|| value.into(), Self::Number)
    }

    /// NaN is an empty cell. Text that a spreadsheet would run as a formula gets an apostrophe.
    fn written(&self) -> String {
        match self {
            Self::Number(number) if number.is_nan() => String::new(),
            Self::Number(number) => format!("{number:?}").trim_end_matches(".0").to_owned(),
            Self::Copied(cell) if cell.replace(',', ".").parse().is_ok_and(f64::is_finite) => {
                cell.clone()
            }
            Self::Text(text) | Self::Copied(text) => {
                let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']);
                format!("{}{}", if is_formula { "'" } else { "" }, escaped(text))
            }
        }
    }
}

/// Writes the rows, of which the first is the header.
pub fn write_csv(out: impl Write, rows: impl IntoIterator<Item = Vec<Cell>>) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    for row in rows {
        let written = writer.write_record(row.iter().map(Cell::written));
        written.map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(cause) => cause,
            other => io::Error::other(format!("{other:?}")),
        })?;
    }
    writer.flush()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text_and_numbers_keep_every_digit() {
        let texts = ["=1+1", " @x", "a,\"b\""].map(Cell::from);
        let numbers = [-2.0, 100.0, 0.1 + 0.2, 1e-300, f64::NAN].map(Cell::from);
        let mut out = Vec::new();
        write_csv(&mut out, [[&texts[..], &numbers].concat()]).unwrap();
        let expected = "'=1+1,' @x,\"a,\"\"b\"\"\",-2,100,0.30000000000000004,1e-300,\n";
        assert_eq!(String::from_utf8(out).unwrap(), expected);
    }
}
