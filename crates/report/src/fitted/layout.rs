//! Numbers in columns, and columns in a table.

use comfy_table::{CellAlignment, Table, presets};

/// One form for a column's numbers, so that their points line up.
pub(super) struct Column {
    decimals: Option<usize>,
    digits: usize,
}

impl Column {
    pub fn of(values: impl Iterator<Item = f64>, digits: usize) -> Self {
        let largest =
            values.filter(|it| it.is_finite()).fold(0.0, |most: f64, value| most.max(value.abs()));
        let decimals = ((digits - 1) as f64 - largest.log10().floor()).max(0.0) as usize;
        Self { decimals: (1e-4..1e9).contains(&largest).then_some(decimals), digits }
    }

    pub fn write(&self, value: f64) -> String {
        match self.decimals {
            _ if value.is_nan() => String::new(),
            _ if value == 0.0 => "0".to_owned(),
            // With fewer than two digits left, the number would say nothing.
            Some(decimals) if value.abs() * 10_f64.powi(decimals as i32) >= 10.0 => {
                format!("{value:.decimals$}")
            }
            Some(_) => format!("{value:.1e}"),
            None => format!("{value:.*e}", self.digits - 1),
        }
    }
}

/// A number to so many digits, with no regard to its neighbours.
pub(super) fn alone(value: f64, digits: usize) -> String {
    Column::of([value].into_iter(), digits).write(value)
}

/// Every column but the `text_columns` is set to the right.
pub(super) fn table(
    header: &[&str],
    text_columns: &[usize],
    rows: impl Iterator<Item = Vec<String>>,
) -> String {
    let mut table = Table::new();
    table.load_style(presets::NOTHING).set_header(header).add_rows(rows);
    for column in table.column_iter_mut().filter(|column| !text_columns.contains(&column.index)) {
        column.set_cell_alignment(CellAlignment::Right);
    }
    table.trim_fmt()
}
